// The part of the generated bindings that index.ts uses.
declare const engine: {
  initSync(options: { module: Uint8Array }): void;
  answer(request: object, milliseconds: number): unknown;
};
export default engine;
