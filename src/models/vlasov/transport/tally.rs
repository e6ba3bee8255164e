//! What has struck the walls during the sweeps of one split step.
//!
//! A source that reads an outflow acts before and after those sweeps. It gives back exactly what
//! they took if the two outflows that it reads have the mean of what struck.

pub struct Tally {
    /// These two are for each species and wall: the particles so far, and the first input.
    struck: Vec<[f64; 2]>,
    first: Vec<[f64; 2]>,
    duration: f64,
}

impl Tally {
    pub fn new(species: usize) -> Self {
        Self {
            struck: vec![[0.0; 2]; species],
            first: vec![[0.0; 2]; species],
            duration: 0.0,
        }
    }

    pub fn add(&mut self, outflows: &[[f64; 2]], duration: f64) {
        let pairs = self
            .struck
            .as_flattened_mut()
            .iter_mut()
            .zip(outflows.as_flattened());
        pairs.for_each(|(struck, outflow)| *struck += outflow * duration);
        self.duration += duration;
    }

    /// Notes the `outflows` that the sources read before the sweeps.
    pub fn begin(&mut self, outflows: &[[f64; 2]]) {
        self.first.copy_from_slice(outflows);
        self.struck.fill([0.0; 2]);
        self.duration = 0.0;
    }

    /// Gives the `outflows` that they are to read after the sweeps.
    pub fn balance(&self, outflows: &mut [[f64; 2]]) {
        let known = self.struck.iter().flatten().zip(self.first.as_flattened());
        for (outflow, (struck, first)) in outflows.as_flattened_mut().iter_mut().zip(known) {
            *outflow = (2.0 * struck / self.duration - first).max(0.0);
        }
    }
}
