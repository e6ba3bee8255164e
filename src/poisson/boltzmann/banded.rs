//! Gauss's elimination on a band, with no pivoting.

/// Each row has the `WIDTH` entries about its diagonal.
pub struct Banded<const WIDTH: usize> {
    pub rows: Vec<[f64; WIDTH]>,
}

impl<const WIDTH: usize> Banded<WIDTH> {
    pub const REACH: usize = WIDTH / 2;

    pub fn zeros(size: usize) -> Self {
        Self {
            rows: vec![[0.0; WIDTH]; size],
        }
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.rows[row][Self::REACH + column - row] += value;
    }

    /// Becomes the factors of `matrix` plus a `diagonal`, with the inverse of each pivot.
    pub fn factor(&mut self, matrix: &Self, diagonal: impl Iterator<Item = f64>) {
        let reach = Self::REACH;
        for (index, added) in diagonal.enumerate() {
            let mut row = matrix.rows[index];
            row[reach] += added;
            for place in reach.saturating_sub(index)..reach {
                let above = &self.rows[index + place - reach];
                row[place] *= above[reach];
                (1..=reach)
                    .for_each(|ahead| row[place + ahead] -= row[place] * above[reach + ahead]);
            }
            row[reach] = row[reach].recip();
            self.rows[index] = row;
        }
    }

    /// With those factors.
    pub fn solve(&self, values: &mut [f64]) {
        let reach = Self::REACH;
        // The last few results, the latest first.
        let mut recent = [0.0; WIDTH];
        let remember = |recent: &mut [f64; WIDTH], value: f64| {
            (1..reach)
                .rev()
                .for_each(|back| recent[back] = recent[back - 1]);
            recent[0] = value;
        };
        for (value, row) in values.iter_mut().zip(&self.rows) {
            (0..reach)
                .rev()
                .for_each(|back| *value -= row[reach - 1 - back] * recent[back]);
            remember(&mut recent, *value);
        }
        recent.fill(0.0);
        for (value, row) in values.iter_mut().zip(&self.rows).rev() {
            (0..reach)
                .rev()
                .for_each(|back| *value -= row[reach + 1 + back] * recent[back]);
            *value *= row[reach];
            remember(&mut recent, *value);
        }
    }
}
