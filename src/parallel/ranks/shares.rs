//! The terms of a collective operation.

#[derive(Clone, Copy)]
pub enum Reduction {
    Sum,
    Max,
    Min,
    Xor,
}

/// How many values of a buffer belong to each rank, and where they start.
pub struct Counts {
    pub(in crate::parallel) counts: Vec<i32>,
    pub(in crate::parallel) offsets: Vec<i32>,
}

impl Counts {
    pub fn new(ranks: usize) -> Self {
        Self {
            counts: vec![0; ranks],
            offsets: vec![0; ranks],
        }
    }

    /// Lays the ranks' parts end to end.
    pub(in crate::parallel) fn set(&mut self, count_of: impl Fn(usize) -> usize) {
        let mut offset = 0;
        for rank in 0..self.counts.len() {
            let fit = |value| i32::try_from(value).expect("messages are cut to fit 32 bits");
            (self.counts[rank], self.offsets[rank]) = (fit(count_of(rank)), fit(offset));
            offset += self.counts[rank] as usize;
        }
    }
}
