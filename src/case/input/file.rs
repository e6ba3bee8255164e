//! The case file as it is written. The comments here are the descriptions in its JSON Schema.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn json_schema() -> String {
    let schema = schemars::generate::SchemaSettings::draft07()
        .into_generator()
        .into_root_schema_for::<CaseFile>();
    serde_json::to_string_pretty(&schema).expect("a schema is plain data")
}

/// A number, or a formula in quotes.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number, or a formula in quotes")]
pub enum Number {
    Whole(i64),
    Real(f64),
    Formula(String),
}

/// A case of vlasov-idc.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "vlasov-idc case")]
pub struct CaseFile {
    /// vlasov, or vlasov-poisson which means the same; guiding-center; or euler.
    #[schemars(extend("examples" = ["vlasov", "vlasov-poisson", "guiding-center", "euler"]))]
    pub model: String,
    /// Whether the velocity axes hold the momentum over the mass. It needs field.light_speed.
    pub relativistic: Option<bool>,
    /// Names for use in formulas. They may use one another.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub constants: IndexMap<String, Number>,
    pub grid: GridTable,
    pub initial: Option<InitialTable>,
    /// Several species, by name, in place of the initial table and the velocity axes of the grid.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub species: IndexMap<String, SpeciesTable>,
    pub external: Option<ExternalTable>,
    pub field: Option<FieldTable>,
    pub collisions: Option<CollisionsTable>,
    pub source: Option<SourceTable>,
    pub walls: Option<WallsTable>,
    pub laser: Option<LaserTable>,
    pub flow: Option<FlowTable>,
    #[serde(default)]
    pub scheme: SchemeTable,
    pub time: TimeTable,
    #[serde(default)]
    pub output: OutputTable,
    #[serde(default)]
    pub parallel: ParallelTable,
}

/// The points min + i*(max - min)/points, for i from 0 to points - 1.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "an axis such as { min = 0, max = 1, points = 64 }"
)]
pub struct AxisTable {
    pub min: Number,
    pub max: Number,
    pub points: Number,
    /// periodic (the default); for a velocity axis zero; for a sole x, walls, with points at the
    /// centres of cells.
    #[schemars(extend("examples" = ["periodic", "zero", "walls"]))]
    pub boundary: Option<String>,
}

/// The axes: x, v; or x, vx, vy with any of y, vz; or x, y, z, vx, vy, vz. Flows have x, y.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of axes")]
pub struct GridTable {
    pub x: AxisTable,
    pub y: Option<AxisTable>,
    pub z: Option<AxisTable>,
    pub v: Option<AxisTable>,
    pub vx: Option<AxisTable>,
    pub vy: Option<AxisTable>,
    pub vz: Option<AxisTable>,
}

/// An array in an HDF5 or a .npy file.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DatasetTable {
    /// Relative to the case file.
    pub file: String,
    /// A path in the file, or the name of a snapshot's mesh. The default is the name of the
    /// unknown.
    pub dataset: Option<String>,
    /// The array's axes in the order in which h5py or NumPy lists them. The default is the grid's
    /// order.
    pub axes: Option<Vec<String>>,
    /// Interpolates a snapshot of this program onto the grid.
    #[serde(default)]
    pub resample: bool,
}

/// A formula of the axes, or an array in a file.
#[derive(JsonSchema)]
#[schemars(untagged)]
#[expect(
    dead_code,
    reason = "only the schema uses it; reading each form on its own gives better messages"
)]
enum InitialData {
    Formula(Number),
    Dataset(DatasetTable),
}

/// The state at time 0.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct InitialTable {
    /// For vlasov. Its particles have the charge +1 and the mass 1.
    #[schemars(with = "Option<InitialData>")]
    pub f: Option<toml::Value>,
    /// For guiding-center.
    #[schemars(with = "Option<InitialData>")]
    pub rho: Option<toml::Value>,
    /// For euler.
    #[schemars(with = "Option<InitialData>")]
    pub omega: Option<toml::Value>,
}

/// A species, with its own velocity axes.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as [species.ions]")]
pub struct SpeciesTable {
    /// Gravity needs none.
    pub charge: Option<Number>,
    pub mass: Number,
    #[schemars(with = "InitialData")]
    pub f: toml::Value,
    pub v: Option<AxisTable>,
    pub vx: Option<AxisTable>,
    pub vy: Option<AxisTable>,
    pub vz: Option<AxisTable>,
    pub collisions: Option<CollisionsTable>,
    pub source: Option<SourceTable>,
}

/// The field that the particles make.
#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct FieldTable {
    /// electric (the default), electromagnetic, laser, gravity or none.
    #[schemars(extend("examples" = ["electric", "electromagnetic", "laser", "gravity", "none"]))]
    pub kind: Option<String>,
    /// Light and relativity need it.
    pub light_speed: Option<Number>,
    /// A formula of space. It absorbs light.
    pub conductivity: Option<Number>,
    pub initial: Option<InitialFieldTable>,
    /// The default is 1.
    pub permittivity: Option<Number>,
    /// The Debye length of electrons that are not simulated.
    pub screening_length: Option<Number>,
    /// A fixed charge density, as a formula of space.
    pub background: Option<Number>,
    /// The constant of gravity. The default is 1.
    #[serde(rename = "G")]
    pub gravity: Option<Number>,
    /// periodic (the default); or isolated, with nothing beyond the box.
    #[schemars(extend("examples" = ["periodic", "isolated"]))]
    pub boundary: Option<String>,
    /// That of a grounded conductor about the origin of an isolated plane.
    pub wall_radius: Option<Number>,
    pub boltzmann: Option<BoltzmannTable>,
}

/// Electrons that are not simulated, with the density `density*exp(-charge*phi/temperature)`.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct BoltzmannTable {
    /// An energy.
    pub temperature: Number,
    /// Where the potential is zero. The default is 1.
    pub density: Option<Number>,
    /// The default is -1.
    pub charge: Option<Number>,
}

/// An electromagnetic field at time 0. E obeys Gauss's law, or leaves out the field of the charges.
#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct InitialFieldTable {
    #[serde(rename = "Ex")]
    #[schemars(with = "Option<InitialData>")]
    pub electric_x: Option<toml::Value>,
    #[serde(rename = "Ey")]
    #[schemars(with = "Option<InitialData>")]
    pub electric_y: Option<toml::Value>,
    #[serde(rename = "Ez")]
    #[schemars(with = "Option<InitialData>")]
    pub electric_z: Option<toml::Value>,
    #[serde(rename = "Bx")]
    #[schemars(with = "Option<InitialData>")]
    pub magnetic_x: Option<toml::Value>,
    #[serde(rename = "By")]
    #[schemars(with = "Option<InitialData>")]
    pub magnetic_y: Option<toml::Value>,
    #[serde(rename = "Bz")]
    #[schemars(with = "Option<InitialData>")]
    pub magnetic_z: Option<toml::Value>,
    /// The vector potential of a laser field.
    #[serde(rename = "Ay")]
    #[schemars(with = "Option<InitialData>")]
    pub potential_y: Option<toml::Value>,
    #[serde(rename = "Az")]
    #[schemars(with = "Option<InitialData>")]
    pub potential_z: Option<toml::Value>,
}

/// The light that comes in at the ends of an isolated box.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct LaserTable {
    pub left: Option<PulseTable>,
    pub right: Option<PulseTable>,
}

/// The vector potential of the incoming wave at that end, as formulas of t.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct PulseTable {
    #[serde(rename = "Ay")]
    pub y: Option<Number>,
    #[serde(rename = "Az")]
    pub z: Option<Number>,
}

/// The collisions of one species.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct CollisionsTable {
    /// dougherty (the default), bgk or lenard-bernstein.
    #[schemars(extend("examples" = ["dougherty", "bgk", "lenard-bernstein"]))]
    pub operator: Option<String>,
    /// Of the collisions with itself. A formula of space, t, density and temperature.
    pub frequency: Option<Number>,
    /// Other species by name. Such a formula, times the density of the other, is the frequency.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub with: IndexMap<String, Number>,
    /// Of the Maxwellian at rest that lenard-bernstein relaxes to.
    pub thermal_speed: Option<Number>,
}

/// Adds gain - loss*f to the rate of change of f. Both are formulas of space, velocity, t, density,
/// temperature, outflow_left and outflow_right.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct SourceTable {
    pub gain: Option<Number>,
    pub loss: Option<Number>,
}

/// Applied fields. Ex, Ey and Ez are formulas of space and t, one for each velocity axis.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct ExternalTable {
    #[serde(rename = "Ex")]
    pub x: Option<Number>,
    #[serde(rename = "Ey")]
    pub y: Option<Number>,
    #[serde(rename = "Ez")]
    pub z: Option<Number>,
    /// A fixed magnetic field, as a formula of space. Bx and By need the axis vz.
    #[serde(rename = "Bx")]
    pub magnetic_x: Option<Number>,
    /// As Bx.
    #[serde(rename = "By")]
    pub magnetic_y: Option<Number>,
    /// As Bx. It needs the axes vx and vy.
    #[serde(rename = "Bz")]
    pub magnetic_z: Option<Number>,
    /// The current of an antenna in an electromagnetic field, as a formula of space and t.
    #[serde(rename = "Jx")]
    pub current_x: Option<Number>,
    /// As Jx.
    #[serde(rename = "Jy")]
    pub current_y: Option<Number>,
    /// As Jx.
    #[serde(rename = "Jz")]
    pub current_z: Option<Number>,
}

/// The two ends of an x with boundary = "walls". By default each absorbs, at potential 0.
#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "the tables left and right")]
pub struct WallsTable {
    pub left: Option<WallTable>,
    pub right: Option<WallTable>,
}

#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct WallTable {
    /// A formula of t.
    pub potential: Option<Number>,
    /// E at the wall, as a formula of t, in place of a potential.
    pub field: Option<Number>,
    /// The f that comes in, as a formula of velocity, t, outflow_left and outflow_right; with species, a
    /// table of them by name.
    pub inflow: Option<BySpecies<Number>>,
    /// The share of what strikes the wall that comes back, or a table of them by species. true is 1.
    pub reflect: Option<BySpecies<Share>>,
}

#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Share {
    Switch(bool),
    Part(Number),
}

#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a number or a formula in quotes, or a table of them by species"
)]
pub enum BySpecies<T> {
    Sole(T),
    Named(IndexMap<String, T>),
}

/// What damps, drives or carries a flow.
#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct FlowTable {
    /// Adds -viscosity*(-Laplacian)^p of the unknown.
    pub viscosity: Option<Number>,
    /// That p. The default is 1; a higher one is hyperviscosity.
    pub viscosity_order: Option<Number>,
    /// Adds -drag times the unknown.
    pub drag: Option<Number>,
    /// Adds a formula of x, y and t.
    pub forcing: Option<Number>,
    /// A uniform velocity, along x and along y.
    pub mean_velocity: Option<Vec<Number>>,
    /// periodic (the default); or isolated, with nothing beyond the box.
    #[schemars(extend("examples" = ["periodic", "isolated"]))]
    pub boundary: Option<String>,
    /// That of a grounded conductor about the origin of an isolated plane.
    pub wall_radius: Option<Number>,
    /// Adds -beta times the velocity along y.
    pub beta: Option<Number>,
    /// The radius of deformation, or the ion sound radius.
    pub screening_length: Option<Number>,
    pub random_forcing: Option<RandomForcingTable>,
}

/// A force on a ring of Fourier modes, with random phases.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct RandomForcingTable {
    /// The radius of the ring.
    pub wavenumber: Number,
    /// The ring reaches half of this to either side. The default is two of the box's longest waves.
    pub width: Option<Number>,
    /// The mean energy that it gives in a unit of time.
    pub power: Number,
    /// The phases are drawn anew this often.
    pub interval: Number,
    /// The default is 1.
    pub seed: Option<Number>,
}

/// The numerical method.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default, expecting = "a table")]
pub struct SchemeTable {
    /// auto takes the fastest sound scheme. IDC3J3 has 3 nodes and 3 corrections. Also IDC-Strang3J1
    /// and the like, lie, strang, split4, split6, split6-vp. The default is IDC3J3, or auto in an electromagnetic field.
    pub time: Option<String>,
    /// auto; weno or linear of order 3, 5, 7 or 9, as in weno5; monotone5, monotone7, monotone9; or
    /// fourier. A table gives one for space and one for velocity.
    #[schemars(with = "SpaceSetting")]
    pub space: toml::Value,
    /// Keeps f from falling below zero. Only for schemes without corrections.
    pub positive: bool,
    /// WENO's epsilon, absolute. The default, auto, is 1e-6 times the square of an unknown's peak.
    pub epsilon: Option<Number>,
}

/// The name of a reconstruction, or one for space and one for velocity.
#[derive(JsonSchema)]
#[schemars(untagged)]
#[expect(dead_code, reason = "only the schema uses it")]
enum SpaceSetting {
    Name(String),
    Apart(SpaceTable),
}

/// The default of each is weno5.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SpaceTable {
    /// For all axes of space.
    pub x: Option<String>,
    /// For all axes of velocity.
    pub v: Option<String>,
}

impl Default for SchemeTable {
    fn default() -> Self {
        Self {
            time: None,
            space: crate::case::methods::USUAL.into(),
            positive: false,
            epsilon: None,
        }
    }
}

/// The end time, and at most one of tolerance, cfl and dt.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct TimeTable {
    pub end: Number,
    /// The error of one step, relative to the waves that the solution has had. With none of the three
    /// it is 1e-5, and the CFL number is at most 0.6. Giving it lifts the default of max_phase, which
    /// keeps the history dense.
    pub tolerance: Option<Number>,
    /// Of one sub-interval, summed over the axes.
    pub cfl: Option<Number>,
    /// A whole step.
    pub dt: Option<Number>,
    /// Caps a whole step.
    pub max_dt: Option<Number>,
    /// Caps a step that the program chooses, in radians of the plasma frequency or of the gyration.
    pub max_phase: Option<Number>,
    /// With cfl or dt, false drops the estimates of the error, and their copy of the state.
    pub monitor: Option<bool>,
}

/// What is written, and how often.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default, expecting = "a table")]
pub struct OutputTable {
    /// The default is runs/ and the name of the case file.
    pub directory: Option<String>,
    /// In simulated time. The start and the end are always written.
    pub snapshot_interval: Option<Number>,
    /// No snapshot comes before this time, but for the first.
    pub snapshot_start: Option<Number>,
    /// In steps.
    pub history_every: Number,
    /// The Fourier modes whose amplitudes and phases the history holds.
    pub modes: Option<Vec<Number>>,
    /// By the wall clock.
    pub checkpoint_minutes: Number,
    /// What snapshots hold: f, rho, phi, E, density, current, pressure, temperature, heat_flux, a moment, or projections such as
    /// f_x_vx. Flows have rho or omega, phi and u.
    pub meshes: Option<Vec<String>>,
    /// Intervals of single meshes, in place of snapshot_interval.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub mesh_intervals: IndexMap<String, Number>,
    /// Meshes whose mean over time since the snapshot before is written too, with the suffix _mean.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub averages: Vec<String>,
    /// Further columns of the history, as formulas that may use integral(...) and at(..., x).
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub columns: IndexMap<String, Number>,
    /// Further meshes, as formulas of f that are integrated over velocity.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub moments: IndexMap<String, Number>,
}

impl Default for OutputTable {
    fn default() -> Self {
        Self {
            directory: None,
            snapshot_interval: None,
            history_every: Number::Whole(1),
            checkpoint_minutes: Number::Whole(30),
            modes: None,
            meshes: None,
            mesh_intervals: IndexMap::new(),
            snapshot_start: None,
            averages: Vec::new(),
            columns: IndexMap::new(),
            moments: IndexMap::new(),
        }
    }
}

/// Settings that never change a result.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields, default, expecting = "a table")]
pub struct ParallelTable {
    /// transpose or halo.
    #[schemars(extend("examples" = ["transpose", "halo"]))]
    pub exchange: String,
    /// Passed to MPI-IO.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub io_hints: IndexMap<String, Hint>,
}

impl Default for ParallelTable {
    fn default() -> Self {
        Self {
            exchange: "transpose".into(),
            io_hints: IndexMap::new(),
        }
    }
}

#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected text in quotes, a whole number, true or false"
)]
pub enum Hint {
    Text(String),
    Whole(i64),
    Switch(bool),
}
