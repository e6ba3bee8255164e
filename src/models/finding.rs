//! What a model notices of a run. `run/review/wording.rs` puts it into words.

/// A `share` is of the peak of a mesh, or of the particles.
pub enum Finding {
    /// The charge density of the uniform background that neutralises the plasma.
    Background(f64),
    /// At the wall on a `side` that has a given field, and at the other.
    WallPotentials {
        side: usize,
        potentials: [f64; 2],
    },
    SiChargesWithoutPermittivity,
    MeanCurrent {
        axis: usize,
        current: f64,
    },
    AtEdge {
        mesh: String,
        share: f64,
    },
    TurnedIntoEdge {
        mesh: String,
        share: f64,
        field: &'static str,
    },
    AboveLightSpeed {
        mesh: String,
        share: f64,
    },
    LostThroughEdge {
        column: String,
        share: f64,
    },
    /// Along the axis of this `key`.
    TooCold {
        mesh: String,
        key: String,
    },
}
