//! The checked settings of Vlasov-Poisson.

use glam::DVec3;

use super::SIDES;
use super::{Coefficient, Input, Quantity};
use crate::case::Unknown;
use crate::formula::Formula;
use crate::grid::Block;
use crate::grid::Boundary;
use crate::kernels::collisions::Operator;
use crate::poisson::Surroundings;

#[derive(Clone, Debug, PartialEq)]
pub struct Plasma {
    pub species: Vec<Species>,
    /// The species that collide with one another.
    pub pairs: Vec<Pair>,
    pub field: FieldLaw,
    pub surroundings: Surroundings,
    /// A fixed charge density, as a formula of space.
    pub background: Option<Formula>,
    /// For each velocity axis, a formula of space and then time.
    pub external: Vec<Option<Formula>>,
    pub magnetic: Option<Magnetic>,
    pub maxwell: Option<Box<Maxwell>>,
    pub laser: Option<Box<Laser>>,
    pub walls: Option<[Wall; 2]>,
}

impl Plasma {
    pub fn space(&self) -> &Block {
        &self.species[0].unknown.columns
    }

    pub fn is_stiff(&self) -> bool {
        self.species.iter().any(Species::is_stiff)
    }

    pub fn is_relativistic(&self) -> bool {
        self.species[0].light_speed.is_finite()
    }

    /// The components of any light that have initial data.
    pub fn field_parts(&self) -> &[FieldPart] {
        let of_laser = self.laser.as_ref().map_or(&[][..], |laser| &laser.parts);
        self.maxwell
            .as_ref()
            .map_or(of_laser, |maxwell| &maxwell.parts)
    }

    /// The speed of any light.
    pub fn light_speed(&self) -> Option<f64> {
        let of_laser = self.laser.as_ref().map(|laser| laser.light_speed);
        self.maxwell
            .as_ref()
            .map(|maxwell| maxwell.light_speed)
            .or(of_laser)
    }

    /// All that its formulas read of the state.
    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        let own = self.species.iter().flat_map(Species::coefficients);
        let coefficients = own.chain(self.pairs.iter().map(|pair| &pair.rate));
        coefficients.flat_map(|coefficient| &coefficient.inputs)
    }

    pub fn reads_outflows(&self) -> bool {
        self.inputs()
            .any(|input| Quantity::OUTFLOWS.contains(&input.quantity))
    }

    /// Whether the walls add a field of their own.
    pub fn is_biased(&self) -> bool {
        let mut walls = self.walls.iter().flatten();
        walls.any(|wall| !wall.value.is_zero())
    }

    /// Whether anything outside works on the particles or on their field.
    pub fn is_driven(&self) -> bool {
        let is_open = |maxwell: &Maxwell| {
            maxwell.conductivity.is_some() || maxwell.antenna.iter().any(Option::is_some)
        };
        self.is_biased()
            || self.external.iter().any(Option::is_some)
            || self.maxwell.as_deref().is_some_and(is_open)
            || self.laser.as_deref().is_some_and(Laser::is_open)
    }

    pub fn is_magnetic(&self) -> bool {
        self.magnetic.is_some() || self.maxwell.is_some()
    }

    /// The axis along which the magnetic field lies everywhere, if there is one.
    pub fn pivot(&self) -> Option<usize> {
        if self.maxwell.is_some() {
            return (self.external.len() == 2).then_some(2);
        }
        let peaks = self.magnetic.as_ref()?.peaks;
        (0..3).find(|&axis| peaks[(axis + 1) % 3] == 0.0 && peaks[(axis + 2) % 3] == 0.0)
    }

    /// The largest `|q/m|`.
    pub fn charge_to_mass(&self) -> f64 {
        let ratios = self.species.iter().map(|one| (one.charge / one.mass).abs());
        ratios.fold(0.0, f64::max)
    }

    /// Whether a force may act at the wall on one `side`. Otherwise the plasma and its image in a
    /// mirror join smoothly.
    pub fn has_force_at(&self, side: usize) -> bool {
        let is_unfielded = self
            .walls
            .as_ref()
            .is_some_and(|walls| walls[side].is_unfielded);
        let has_field = !is_unfielded && (self.is_biased() || self.field != FieldLaw::None);
        has_field || self.magnetic.is_some() || self.external[0].is_some()
    }

    /// Whether particles can leave an isolated box.
    pub fn has_open_edge(&self) -> bool {
        self.space()
            .axes
            .iter()
            .any(|axis| axis.boundary == Boundary::Zero)
    }

    /// Whether particles can leave or enter through a wall.
    pub fn is_open(&self) -> bool {
        self.walls.iter().flatten().any(|wall| !wall.reflects)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Species {
    pub unknown: Unknown,
    pub charge: f64,
    pub mass: f64,
    /// It is infinite in a classical case. In any other, the velocity axes hold `γv`.
    pub light_speed: f64,
    pub collisions: Option<Collisions>,
    pub source: Option<SourceFormulas>,
    /// At each wall, a formula of the velocity and time, and the share that comes back.
    pub inflows: [Option<Coefficient>; 2],
    pub reflections: [f64; 2],
}

impl Species {
    /// With no collisions, no source, and walls that absorb it.
    pub fn new(unknown: Unknown, charge: f64, mass: f64) -> Self {
        Self {
            unknown,
            charge,
            mass,
            light_speed: f64::INFINITY,
            collisions: None,
            source: None,
            inflows: [None, None],
            reflections: [0.0; 2],
        }
    }

    pub fn velocity(&self) -> &Block {
        &self.unknown.rows
    }

    /// `γ` at a point of the velocity grid.
    pub fn lorentz(&self, point: DVec3) -> f64 {
        (1.0 + (point / self.light_speed).length_squared()).sqrt()
    }

    /// The velocity of the particles in a row.
    pub fn speed(&self, row: usize) -> DVec3 {
        let point = self.velocity().vector(row);
        point / self.lorentz(point)
    }

    /// The highest speed along an axis.
    pub fn fastest(&self, axis: usize) -> f64 {
        let most = self.velocity().axes[axis].largest_magnitude();
        most / self.lorentz(DVec3::X * most)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &Coefficient> {
        let of_source = self
            .source
            .iter()
            .flat_map(|source| [&source.gain, &source.loss]);
        of_source
            .chain(&self.inflows)
            .flatten()
            .chain(self.collisions.iter().map(|given| &given.frequency))
    }

    /// Whether it has a loss that depends on the velocity.
    pub fn has_uneven_loss(&self) -> bool {
        let mut velocities = self.unknown.columns.dimensions()..self.unknown.axes().len();
        self.source
            .iter()
            .flat_map(|source| &source.loss)
            .any(|loss| velocities.any(|axis| loss.formula.uses(axis)))
    }

    /// The largest magnitude of each component of `v × B`, in a field of these `peaks`.
    pub fn largest_turning(&self, peaks: DVec3) -> DVec3 {
        let fastest = |axis: usize| {
            self.velocity()
                .axes
                .get(axis)
                .map_or(0.0, |axis| axis.largest_magnitude())
        };
        let along = |axis: usize| {
            let [next, last] = [1, 2].map(|ahead| (axis + ahead) % 3);
            fastest(next) * peaks[last] + fastest(last) * peaks[next]
        };
        [0, 1, 2].map(along).into()
    }

    /// Whether it collides with other species.
    pub fn is_mixed(&self) -> bool {
        self.collisions.iter().any(|given| given.is_mixed)
    }

    pub fn is_stiff(&self) -> bool {
        self.collisions.is_some() || self.source.is_some()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Collisions {
    pub operator: Operator,
    /// Of space and time.
    pub frequency: Coefficient,
    /// Whether it collides with other species too.
    pub is_mixed: bool,
}

impl Collisions {
    /// And its momentum.
    pub fn keeps_own_energy(&self) -> bool {
        self.operator.keeps_energy() && !self.is_mixed
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    pub species: [usize; 2],
    /// Of space and time. Times the density of the second, it is the frequency that the first feels.
    pub rate: Coefficient,
}

/// `f_t = gain - loss·f`, with formulas of the unknown's axes and time.
#[derive(Clone, Debug, PartialEq)]
pub struct SourceFormulas {
    pub gain: Option<Coefficient>,
    pub loss: Option<Coefficient>,
}

/// How the particles make their field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FieldLaw {
    None,
    /// `-Δφ + screening·φ = ρ/permittivity`, less the mean.
    Electric {
        permittivity: f64,
        screening: f64,
    },
    /// The same with no screening, for the part of `E` along the wave vector. [`Maxwell`] has the rest.
    Electromagnetic {
        permittivity: f64,
    },
    Boltzmann(Electrons),
    /// `Δφ = 4πGρ`, where a particle's charge is its mass.
    Gravity {
        constant: f64,
    },
}

impl FieldLaw {
    /// The `ε` with which Gauss's law gives this field.
    pub fn permittivity(self) -> f64 {
        match self {
            Self::None => f64::INFINITY,
            Self::Electric { permittivity, .. } | Self::Electromagnetic { permittivity } => {
                permittivity
            }
            Self::Boltzmann(electrons) => electrons.permittivity,
            Self::Gravity { constant } => -1.0 / (4.0 * std::f64::consts::PI * constant),
        }
    }

    pub fn electrons(self) -> Option<Electrons> {
        match self {
            Self::Boltzmann(electrons) => Some(electrons),
            _ => None,
        }
    }

    /// The inverse square of the screening length.
    pub fn screening(self) -> f64 {
        match self {
            Self::Electric { screening, .. } => screening,
            _ => 0.0,
        }
    }
}

/// Boltzmann electrons: `-permittivity·Δφ = ρ + charge·density·exp(-charge·φ/temperature)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Electrons {
    pub permittivity: f64,
    pub temperature: f64,
    pub density: f64,
    pub charge: f64,
}

impl Electrons {
    /// The potential that raises their density by the factor e.
    pub fn thermal_potential(self) -> f64 {
        -self.temperature / self.charge
    }

    /// The charge density that they neutralise where the potential is zero.
    pub fn neutralised(self) -> f64 {
        -self.charge * self.density
    }

    /// The square of the Debye length there.
    pub fn debye_squared(self) -> f64 {
        self.permittivity * self.thermal_potential() / self.neutralised()
    }
}

/// What an electromagnetic field has beyond an electric one.
#[derive(Clone, Debug, PartialEq)]
pub struct Maxwell {
    pub light_speed: f64,
    /// Of space.
    pub conductivity: Option<Formula>,
    /// Each component of a current, of space and time.
    pub antenna: [Option<Formula>; 3],
    /// The components that the velocity axes allow.
    pub parts: Vec<FieldPart>,
}

impl Maxwell {
    /// Whether a conductor or an antenna can gather a charge of its own.
    pub fn holds_charge(&self) -> bool {
        let dimensions = self.parts[0].unknown.columns.dimensions();
        let may_diverge = |axis: usize| self.antenna[axis].iter().any(|formula| formula.uses(axis));
        self.conductivity.is_some() || (0..dimensions).any(may_diverge)
    }
}

/// A component of `E`; or of `B`, for which a laser field has `A`.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldPart {
    pub is_magnetic: bool,
    pub axis: usize,
    /// It has the axes of space alone.
    pub unknown: Unknown,
    /// Whether the case has initial data for it. They are zero otherwise.
    pub is_given: bool,
}

/// A fixed magnetic field.
#[derive(Clone, Debug, PartialEq)]
pub struct Magnetic {
    /// Of space.
    pub components: [Formula; 3],
    /// The largest magnitude on the grid of each component, and of the whole.
    pub peaks: DVec3,
    pub peak: f64,
    pub mean: DVec3,
}

impl Magnetic {
    pub fn on<'a>(&'a self, space: &'a Block) -> impl Iterator<Item = DVec3> + 'a {
        let mut stack = Vec::new();
        (0..space.points()).map(move |point| {
            let place = space.coordinates(point);
            self.components
                .each_ref()
                .map(|formula| formula.evaluate(&place, &mut stack))
                .into()
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wall {
    /// Whether it is a whole mirror, or specular wall, for every species.
    pub reflects: bool,
    /// Whether `value`, a formula of time, is the field at the wall. Otherwise it is the potential.
    pub fixes_field: bool,
    pub value: Formula,
    /// Whether the field is known to be zero there.
    pub is_unfielded: bool,
}

/// Light along x, across which the particles are cold.
#[derive(Clone, Debug, PartialEq)]
pub struct Laser {
    pub light_speed: f64,
    /// `Ey`, `Ez`, `Ay` and `Az`.
    pub parts: Vec<FieldPart>,
    /// For each end, the `Ay` and `Az` of the wave that comes in, of time.
    pub pulses: [[Option<Formula>; 2]; 2],
    /// The cells of vacuum that the light has beyond the box. There are none if that is periodic.
    pub pad: usize,
}

impl Laser {
    /// The cells at either end of the pad, in which light fades.
    pub const RAMP: usize = 32;

    pub fn is_open(&self) -> bool {
        self.pad > 0
    }

    /// Those of a state's fields: the box, any pad, and then the totals of the open ends.
    pub fn records(&self) -> usize {
        self.parts[0].unknown.points() + self.pad + usize::from(self.is_open())
    }

    pub fn pulse_key(side: usize, axis: usize) -> String {
        format!("laser.{}.A{}", SIDES[side], ["y", "z"][axis])
    }
}
