//! What lies beyond a box with no walls of its own.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surroundings {
    /// Its periodic images.
    Periodic,
    /// Nothing.
    Isolated,
    /// A grounded conductor of this radius about the origin of a plane.
    RoundWall(f64),
}

impl Surroundings {
    pub fn is_periodic(self) -> bool {
        self == Self::Periodic
    }

    pub fn wall_radius(self) -> Option<f64> {
        match self {
            Self::RoundWall(radius) => Some(radius),
            _ => None,
        }
    }
}
