//! Even shares.

use std::ops::Range;

/// `total` things cut into `parts` runs whose lengths differ by one at most. The longer runs come
/// first.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    pub total: usize,
    pub parts: usize,
}

impl Partition {
    pub fn share(self, part: usize) -> Range<usize> {
        let start =
            |part: usize| part * (self.total / self.parts) + part.min(self.total % self.parts);
        start(part)..start(part + 1)
    }

    pub fn largest(self) -> usize {
        self.total.div_ceil(self.parts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_tile_the_whole_evenly() {
        for (total, parts) in ndarray::indices((40, 70))
            .into_iter()
            .filter(|&(_, parts)| parts > 0)
        {
            let partition = Partition { total, parts };
            let shares: Vec<_> = (0..parts).map(|part| partition.share(part)).collect();
            assert!(shares.iter().cloned().flatten().eq(0..total));
            assert!(
                shares
                    .iter()
                    .all(|share| partition.largest() - share.len() <= 1)
            );
        }
    }
}
