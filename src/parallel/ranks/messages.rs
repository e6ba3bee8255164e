//! What this rank sends to others.

/// Keeps the kinds of message apart, also from those of a program that uses the library.
#[derive(Clone, Copy)]
pub enum Tag {
    Halo = 30_001,
    Outward,
    Homeward,
}

#[derive(Clone, Copy)]
pub enum Side {
    Send,
    Receive,
}

/// What a rank sends.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub messages: usize,
    pub values: usize,
}

impl Traffic {
    /// These messages, and `count` times the `other`.
    pub fn plus(self, count: usize, other: Self) -> Self {
        Self {
            messages: self.messages + count * other.messages,
            values: self.values + count * other.values,
        }
    }

    pub fn since(self, earlier: Self) -> Self {
        Self {
            messages: self.messages - earlier.messages,
            values: self.values - earlier.values,
        }
    }

    pub fn bytes(self) -> usize {
        self.values * size_of::<f64>()
    }
}
