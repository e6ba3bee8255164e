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
    AtEdgeOfBox {
        mesh: String,
        share: f64,
        is_open: bool,
    },
    AtRoundWall {
        mesh: String,
        share: f64,
    },
    GravityBetweenWalls,
    UnresolvedPulse {
        side: usize,
    },
    LightJumps {
        side: usize,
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
        is_of_box: bool,
    },
    /// Along an `axis` of space, which would need so many `points`, unless Fourier sweeps can serve.
    GridInstability {
        axis: &'static str,
        rate: f64,
        points: f64,
        is_periodic: bool,
    },
    /// By this share of its temperature, at a thermal speed of so many `cells`.
    GyrationHeats {
        mesh: String,
        share: f64,
        cells: f64,
    },
    /// The grid has this `share` of the integral of a source or an inflow along the axis of a key.
    NarrowShape {
        key: String,
        axis_key: String,
        share: f64,
    },
    MirrorAlongField {
        side: usize,
    },
    /// Along the axis of this `key`.
    TooCold {
        mesh: String,
        key: String,
    },
}
