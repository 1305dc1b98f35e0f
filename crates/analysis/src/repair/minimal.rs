//! The least settings of some sites that pass a test, where a stronger setting never does worse.
//!
//! The cheapest setting that is not below a known failure is tried. If it passes, it is minimal. If it
//! fails, it is raised as far as it still fails, which rules out all that lies below.

use itertools::Itertools;

/// For each site, a position among its levels.
pub(super) type Setting = Vec<usize>;

#[derive(Clone, Copy)]
pub(super) struct Level {
    /// A set of bits. A level is above another if it has all of that one's.
    pub strength: u8,
    pub cost: i32,
}

/// With more settings than this to try, the search gives up.
const FRONTIER: usize = 3000;

/// For each site its levels, from the least to the greatest.
pub(super) struct Lattice(pub Vec<Vec<Level>>);

impl Lattice {
    fn level_at_most(&self, site: usize, low: usize, high: usize) -> bool {
        self.0[site][low].strength & !self.0[site][high].strength == 0
    }

    fn at_most(&self, low: &Setting, high: &Setting) -> bool {
        (0..low.len()).all(|site| self.level_at_most(site, low[site], high[site]))
    }

    pub fn cost(&self, setting: &Setting) -> i32 {
        self.0.iter().zip(setting).map(|(levels, &level)| levels[level].cost).sum()
    }

    pub fn top(&self) -> Setting {
        self.0.iter().map(|levels| levels.len() - 1).collect()
    }

    /// The settings that differ in one site, at a level that `wanted` accepts.
    fn neighbours(&self, setting: &Setting, wanted: impl Fn(usize, usize) -> bool) -> Vec<Setting> {
        let places =
            (0..setting.len()).flat_map(|site| (0..self.0[site].len()).map(move |level| (site, level)));
        let changed = places.filter(|&(site, level)| level != setting[site] && wanted(site, level));
        changed.map(|(site, level)| with(setting, site, level)).collect()
    }

    /// Up to `limit` of them, the cheapest first, and whether those are all. The test gives `None` to stop.
    pub async fn minimal(
        &self,
        limit: usize,
        mut passes: impl AsyncFnMut(&Setting) -> Option<bool>,
    ) -> (Vec<Setting>, bool) {
        let mut found = Vec::new();
        let is_whole = self.search(limit, &mut passes, &mut found).await.is_some();
        (found, is_whole)
    }

    async fn search(
        &self,
        limit: usize,
        passes: &mut impl AsyncFnMut(&Setting) -> Option<bool>,
        found: &mut Vec<Setting>,
    ) -> Option<()> {
        let mut frontier = vec![vec![0; self.0.len()]];
        'frontier: while let Some(mut setting) = frontier.pop() {
            if found.len() == limit || frontier.len() > FRONTIER {
                return None;
            } else if passes(&setting).await? {
                // A model need not be monotone, so each step down is tried too.
                for lower in
                    self.neighbours(&setting, |site, level| self.level_at_most(site, level, setting[site]))
                {
                    if passes(&lower).await? {
                        continue 'frontier;
                    }
                }
                found.push(setting);
                continue;
            }
            frontier.push(setting.clone());
            for site in 0..setting.len() {
                for level in (setting[site] + 1..self.0[site].len()).rev() {
                    if self.level_at_most(site, setting[site], level)
                        && !passes(&with(&setting, site, level)).await?
                    {
                        setting[site] = level;
                        break;
                    }
                }
            }
            let (below, mut rest): (Vec<Setting>, Vec<Setting>) =
                frontier.into_iter().partition(|it| self.at_most(it, &setting));
            let escapes = |low: &Setting| {
                self.neighbours(low, |site, level| {
                    self.level_at_most(site, low[site], level)
                        && !self.level_at_most(site, level, setting[site])
                })
            };
            for raised in below.iter().flat_map(escapes).sorted_by_key(|it| self.cost(it)) {
                if rest.len() <= FRONTIER
                    && !rest.iter().chain(found.iter()).any(|other| self.at_most(other, &raised))
                {
                    rest.push(raised);
                }
            }
            frontier = rest;
            frontier.sort_by_cached_key(|it| (-self.cost(it), it.clone()));
        }
        Some(())
    }
}

fn with(setting: &Setting, site: usize, level: usize) -> Setting {
    let mut changed = setting.clone();
    changed[site] = level;
    changed
}
