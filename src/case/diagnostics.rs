//! The columns and the moments that a case defines by formulas.

use indexmap::IndexMap;

use super::input::constants::Constants;
use super::input::constants::LORENTZ;
use super::input::document::{Checked, Problem};
use super::input::file::{Number, OutputTable};
use super::meshes::{MeshChoice, MeshKind};
use super::physics::Physics;
use crate::formula::calls::{self, Call};
use crate::formula::{self, Formula, Variables};
use crate::grid::{Axis, Block, Boundary};

const MOST_VARIABLES: usize = size_of::<Variables<u8>>();

/// A kind of mesh, and the name of one of that kind.
pub type Source = (MeshKind, String);

/// A formula of its `axes`, of its `matrices`, of time, and of its `profiles`.
#[derive(Clone, Debug, PartialEq)]
pub struct Integrand {
    pub formula: Formula,
    /// The unknown on whose grid it is. Otherwise it is on the space of a plasma.
    pub unknown: Option<usize>,
    pub axes: Vec<Axis>,
    /// What it reads on the grid of that unknown, and on the space of a plasma.
    pub matrices: Vec<Source>,
    pub profiles: Vec<Source>,
}

/// An integral, or else the value at a `place`.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub integrand: Integrand,
    pub place: Option<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    /// Of time, of some of the case's `terms`, and of some `earlier` columns.
    pub formula: Formula,
    pub terms: Vec<usize>,
    pub earlier: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    pub moments: IndexMap<String, Integrand>,
    pub terms: Vec<Term>,
    pub columns: Vec<Column>,
    /// Each key with a constant that it names, and whether that is known to hide a built-in name.
    pub constants: Vec<(String, String, bool)>,
}

impl Diagnostics {
    /// Whether the columns mean the same.
    pub fn has_columns_of(&self, other: &Self) -> bool {
        let mut read = self.terms.iter().flat_map(|term| &term.integrand.profiles);
        (&self.columns, &self.terms) == (&other.columns, &other.terms)
            && read.all(|(_, name)| self.moments.get(name) == other.moments.get(name))
    }
}

struct Reader<'a, 'b> {
    physics: &'a Physics,
    space: &'a Block,
    constants: &'a Constants<'b>,
    /// What a formula may read, by the name that it has there.
    sources: IndexMap<String, Source>,
    found: Diagnostics,
}

/// The names in formulas of the built-in meshes.
fn sources(physics: &Physics) -> IndexMap<String, Source> {
    let mut all = IndexMap::new();
    let mut add = |kind, mesh: String| all.insert(mesh.replace('/', ""), (kind, mesh));
    add(MeshKind::Potential, "phi".into());
    for unknown in physics.unknowns() {
        add(MeshKind::State, unknown.mesh.clone());
    }
    let Physics::Plasma(plasma) = physics else {
        add(MeshKind::Field, "u/x".into());
        add(MeshKind::Field, "u/y".into());
        return all;
    };
    add(MeshKind::ChargeDensity, "rho".into());
    for axis in &plasma.space().axes {
        add(MeshKind::Field, format!("E/{}", axis.name));
    }
    for part in plasma.maxwell.iter().flat_map(|given| &given.parts) {
        let (vector, axis) = part.unknown.mesh.split_at(1);
        add(
            if part.is_magnetic {
                MeshKind::Magnetic
            } else {
                MeshKind::Field
            },
            format!("{vector}/{axis}"),
        );
    }
    for axis in ["y", "z"].into_iter().filter(|_| plasma.laser.is_some()) {
        for (kind, vector) in [
            (MeshKind::VectorPotential, "A"),
            (MeshKind::Field, "E"),
            (MeshKind::Magnetic, "B"),
        ] {
            add(kind, format!("{vector}/{axis}"));
        }
    }
    for unknown in physics.unknowns() {
        add(MeshKind::Density, format!("density{}", unknown.suffix));
        add(
            MeshKind::Temperature,
            format!("temperature{}", unknown.suffix),
        );
    }
    // A sole species needs no suffix.
    if let [sole] = &plasma.species[..] {
        for name in ["f", "density", "temperature"] {
            all.insert(
                name.into(),
                all[&format!("{name}{}", sole.unknown.suffix)].clone(),
            );
        }
    }
    all
}

impl Reader<'_, '_> {
    /// The names in `text` that are no constants.
    fn names(
        &mut self,
        key: &str,
        text: &str,
        is_built_in: impl Fn(&Self, &str) -> bool,
    ) -> Vec<String> {
        let mut names = Vec::new();
        for name in formula::names_in(text) {
            if self.constants.values.contains_key(&name) {
                let hides = is_built_in(self, &name);
                self.found.constants.push((key.into(), name, hides));
            } else if name != "pi" && name != LORENTZ && !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    fn compile(&self, key: &str, text: &str, variables: &[&str]) -> Checked<Formula> {
        if variables.len() > MOST_VARIABLES {
            return Err(Problem::new(
                key,
                "it has too many parts",
                "make columns of some, which later ones may name",
            ));
        }
        let unless_hidden = |name: &&'_ str| {
            if self.constants.values.contains_key(*name) {
                String::new()
            } else {
                (*name).to_owned()
            }
        };
        let variables: Vec<String> = variables.iter().map(unless_hidden).collect();
        self.constants.compile(
            key,
            text,
            &Vec::from_iter(variables.iter().map(String::as_str)),
        )
    }

    fn integrand(&mut self, key: &str, text: &str) -> Checked<Integrand> {
        let is_axis = |own: &Self, name: &str| {
            own.physics
                .unknowns()
                .any(|one| one.axes().iter().any(|axis| axis.name == name))
        };
        let names = self.names(key, text, |own, name| {
            name == "t" || is_axis(own, name) || own.sources.contains_key(name)
        });
        let is_flow = matches!(self.physics, Physics::Flow(_));
        let read = names
            .iter()
            .filter_map(|name| Some((name.as_str(), self.sources.get(name)?.clone())));
        let (matrices, profiles): (Vec<_>, Vec<_>) =
            read.partition(|(_, (kind, _))| is_flow || *kind == MeshKind::State);
        let mut named =
            self.physics.unknowns().enumerate().filter(|(_, one)| {
                is_flow || matrices.iter().any(|(_, (_, mesh))| *mesh == one.mesh)
            });
        let unknown = named.next();
        if named.next().is_some() {
            return Err(Problem::new(
                key,
                "it names the f of two species, which have different grids",
                "add an integral for each",
            ));
        }
        let axes = unknown.map_or(self.space.axes.clone(), |(_, one)| one.axes());
        let [of_matrices, of_profiles] =
            [&matrices, &profiles].map(|all| all.iter().map(|(name, _)| *name));
        let variables: Vec<_> = axes
            .iter()
            .map(|axis| axis.name)
            .chain(of_matrices)
            .chain(["t"])
            .chain(of_profiles)
            .collect();
        if let Some(name) = names
            .iter()
            .find(|name| !variables.contains(&name.as_str()))
        {
            let known = self
                .sources
                .keys()
                .map(String::as_str)
                .collect::<Vec<_>>()
                .join(", ");
            let help = if is_axis(self, name) {
                "a velocity has a meaning only beside an f".into()
            } else {
                format!("it may depend on the axes, t, {known}, and on [constants]")
            };
            return Err(Problem::new(
                key,
                format!("`{name}` has no meaning here"),
                help,
            ));
        }
        let formula = self.compile(key, text, &variables)?;
        let [matrices, profiles] =
            [matrices, profiles].map(|all| all.into_iter().map(|(_, source)| source).collect());
        Ok(Integrand {
            formula,
            unknown: unknown.map(|(index, _)| index),
            axes,
            matrices,
            profiles,
        })
    }

    fn term(
        &mut self,
        key: &str,
        Call {
            function,
            arguments,
        }: &Call,
    ) -> Checked<Term> {
        let integrand = self.integrand(key, &arguments[0])?;
        let axes = if function == "at" {
            &integrand.axes[..]
        } else {
            &[]
        };
        if arguments.len() != 1 + axes.len() {
            let names: String = axes.iter().flat_map(|axis| [", ", axis.name]).collect();
            let what = format!(
                "this `{function}` takes {} argument(s), not {}",
                1 + axes.len(),
                arguments.len()
            );
            return Err(Problem::new(
                key,
                what,
                format!("write {function}(a formula{names})"),
            ));
        }
        let coordinate = |(axis, text): (&Axis, &String)| {
            let value = self.constants.real(key, &Number::Formula(text.clone()))?;
            let wraps = axis.boundary == Boundary::Periodic && !axis.name.starts_with('v');
            if !wraps
                && (value - 0.5 * (axis.min + axis.max)).abs() > 0.5 * axis.length() * (1.0 + 1e-12)
            {
                let help = format!("give one from {} to {}", axis.min, axis.max);
                return Err(Problem::new(
                    key,
                    format!("{} = {value} is not on the grid", axis.name),
                    help,
                ));
            }
            Ok(value)
        };
        let place: Vec<f64> = axes
            .iter()
            .zip(&arguments[1..])
            .map(coordinate)
            .collect::<Checked<_>>()?;
        Ok(Term {
            place: (!place.is_empty()).then_some(place),
            integrand,
        })
    }

    /// The names of the built-in columns are known only to a run, which checks them.
    fn column(&mut self, key: &str, name: &str, text: &str) -> Checked<Column> {
        let (outer, calls) = calls::lift(text, &["integral", "at"])
            .map_err(|mistake| Problem::new(key, mistake.what, mistake.help))?;
        let (mut terms, mut variables) = (Vec::new(), vec!["t".to_owned()]);
        for (place, call) in calls.iter().enumerate() {
            let term = self.term(key, call)?;
            let all = &mut self.found.terms;
            terms.push(
                all.iter()
                    .position(|known| *known == term)
                    .unwrap_or_else(|| {
                        all.push(term);
                        all.len() - 1
                    }),
            );
            variables.push(calls::stand_in(place));
        }
        let mut earlier = self.names(key, &outer, |_, name| name == "t");
        earlier.retain(|name| !variables.contains(name));
        if let Some(name) = earlier.iter().find(|name| self.sources.contains_key(*name)) {
            let help = format!("write integral({name}), or at({name}, ...)");
            return Err(Problem::new(key, format!("`{name}` has many values"), help));
        }
        let formula = self.compile(
            key,
            &outer,
            &Vec::from_iter(variables.iter().chain(&earlier).map(String::as_str)),
        )?;
        Ok(Column {
            name: name.into(),
            formula,
            terms,
            earlier,
        })
    }
}

fn check_name(key: &str, name: &str) -> Checked<()> {
    if name.is_ascii() && name.len() <= 64 && formula::is_identifier(name) {
        return Ok(());
    }
    Err(Problem::new(
        key,
        "this cannot name a column or a mesh",
        "start with a letter, and use up to 64 letters, digits and _",
    ))
}

/// It adds each moment to the `choices` of meshes.
pub fn read(
    table: &OutputTable,
    physics: &Physics,
    space: &Block,
    constants: &Constants,
    choices: &mut Vec<MeshChoice>,
) -> Checked<Diagnostics> {
    let mut reader = Reader {
        physics,
        space,
        constants,
        sources: sources(physics),
        found: Diagnostics::default(),
    };
    let mut of_moments = Vec::new();
    for (index, (name, number)) in table.moments.iter().enumerate() {
        let (key, kind) = (&format!("output.moments.{name}"), MeshKind::Moment(index));
        check_name(key, name)?;
        let mut built_in = choices
            .iter()
            .filter(|one| !matches!(one.kind, MeshKind::Moment(_)));
        let is_like = |one: &MeshChoice| {
            *name == one.name
                || physics
                    .unknowns()
                    .any(|own| *name == one.name.clone() + &own.suffix)
        };
        let is_axis = ["t", "x", "y", "z", "v", "vx", "vy", "vz"].contains(&name.as_str());
        if is_axis
            || reader.sources.contains_key(name)
            || built_in.any(is_like)
            || name.starts_with("f_")
            || name.contains("_mean")
        {
            return Err(Problem::new(
                key,
                "this name is kept for a built-in mesh or variable",
                "choose another",
            ));
        }
        let integrand = reader.integrand(key, &number.text())?;
        if integrand.unknown.is_none() || matches!(physics, Physics::Flow(_)) {
            return Err(Problem::new(
                key,
                "a moment is an integral over velocity, and this names no f",
                "write it as in \"v^4 * f\"",
            ));
        }
        reader.found.moments.insert(name.clone(), integrand);
        choices.push(MeshChoice {
            name: name.clone(),
            kind,
            points: space.points(),
            is_usual: true,
        });
        of_moments.push((name.clone(), (kind, name.clone())));
    }
    reader.sources.extend(of_moments);
    for (name, number) in &table.columns {
        let key = &format!("output.columns.{name}");
        check_name(key, name)?;
        let column = reader.column(key, name, &number.text())?;
        reader.found.columns.push(column);
    }
    Ok(reader.found)
}
