// Keeps one whole version of the site. A newer one waits until the user takes it, or closes every tab.
import { precacheAndRoute } from "workbox-precaching";

declare const self: ServiceWorkerGlobalScope;
/** web/script/finish.js fills it in. */
declare const FILES: { url: string; revision: string }[];

precacheAndRoute(FILES, { ignoreURLParametersMatching: [/.*/] });
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("message", () => void self.skipWaiting());
