//! The keys of Vlasov-Poisson, and the schemes that it allows.

use super::file::{CaseFile, GridTable, SpeciesTable};
use super::physics::{ModelKeys, Physics, named};
use super::reader::{Reader, velocity_slots};
use super::source::{Checked, Problem};
use super::{MeshKind, Unknown};
use crate::figures::exact;
use crate::formula::Formula;
use crate::grid::Block;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::{Splitting, TimeScheme};

pub const KEYS: ModelKeys = ModelKeys {
    axes_help: "the axes are x, v; or x, y, vx, vy; or x, y, z, vx, vy, vz",
    columns_first: true,
    read,
    refusal,
};

fn read(reader: &mut Reader, file: &mut CaseFile) -> Checked<Physics> {
    reader.refuse_tables(&[("flow", file.flow.is_some())], "euler and guiding-center")?;
    let GridTable {
        x,
        y,
        z,
        v,
        vx,
        vy,
        vz,
    } = &mut file.grid;
    let dimensions = if z.is_some() {
        3
    } else {
        1 + usize::from(y.is_some())
    };
    let slots = vec![("x", Some(x)), ("y", y.as_mut()), ("z", z.as_mut())];
    let space = reader.block("grid", slots, &["x", "y", "z"][..dimensions])?;
    let velocity = velocity_slots([v, vx, vy, vz]);

    let unknowns = if file.species.is_empty() {
        let velocity = reader.block("grid", velocity, velocity_names(dimensions))?;
        vec![reader.sole_unknown(&mut file.initial, velocity, space.clone())?]
    } else {
        reader.refuse_axes(
            "grid",
            &velocity,
            &[],
            "with [species], each species gives its own velocity axes",
        )?;
        if file.initial.is_some() {
            let help = "remove [initial]; each species gives its own f";
            return Err(Problem::new("initial", "it contradicts [species]", help));
        }
        file.species
            .iter_mut()
            .map(|(name, table)| species(reader, name, table, &space))
            .collect::<Checked<_>>()?
    };
    use MeshKind::{ChargeDensity, Current, Density, Field, Potential, Pressure, State};
    let moments = named([
        ("density", Density),
        ("current", Current),
        ("pressure", Pressure),
    ]);
    Ok(Physics {
        flow: Default::default(),
        external: external(reader, file, &space)?,
        usual_meshes: named([
            ("f", State),
            ("rho", ChargeDensity),
            ("phi", Potential),
            ("E", Field),
        ]),
        other_meshes: [moments, projections(&unknowns[0])].concat(),
        unknowns,
        space,
    })
}

fn projections(species: &Unknown) -> Vec<(String, MeshKind)> {
    let axes = species.axes();
    let pairs = ndarray::indices((axes.len(), axes.len()))
        .into_iter()
        .filter(|(first, second)| first < second);
    pairs
        .map(|(a, b)| {
            (
                format!("f_{}_{}", axes[a].name, axes[b].name),
                MeshKind::Projection([a, b]),
            )
        })
        .collect()
}

fn velocity_names(dimensions: usize) -> &'static [&'static str] {
    if dimensions == 1 {
        &["v"]
    } else {
        &["vx", "vy", "vz"][..dimensions]
    }
}

fn species(
    reader: &mut Reader,
    name: &str,
    table: &mut SpeciesTable,
    space: &Block,
) -> Checked<Unknown> {
    let key = format!("species.{name}");
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || character == '_');
    let is_axis = |part| ["x", "y", "z", "v", "vx", "vy", "vz"].contains(&part);
    if !is_plain || name.len() > 64 || name.rsplit('_').next().is_some_and(is_axis) {
        let help = "start with a letter, use up to 64 letters, digits and _, and do not end in the name of an axis";
        return Err(Problem::new(
            &key,
            "this cannot be part of the names of meshes and columns",
            help,
        ));
    }
    let charge = reader
        .constants
        .real(&format!("{key}.charge"), &table.charge)?;
    let mass = reader
        .constants
        .positive(&format!("{key}.mass"), &table.mass)?;
    reader.note(&format!("{key}.charge"), exact(charge));
    reader.note(&format!("{key}.mass"), exact(mass));
    let slots = velocity_slots([&mut table.v, &mut table.vx, &mut table.vy, &mut table.vz]);
    let velocity = reader.block(&key, slots, velocity_names(space.dimensions()))?;
    let unknown = reader.unknown(
        format!("{key}.f"),
        format!("_{name}"),
        &mut table.f,
        [velocity, space.clone()],
    )?;
    Ok(Unknown {
        charge,
        mass,
        ..unknown
    })
}

fn external(reader: &mut Reader, file: &CaseFile, space: &Block) -> Checked<Vec<Option<Formula>>> {
    let mut formulas = vec![None; space.dimensions()];
    let components = file
        .external
        .iter()
        .flat_map(|table| [("x", &table.x), ("y", &table.y), ("z", &table.z)]);
    for (axis, (name, number)) in components.enumerate() {
        let (key, Some(number)) = (format!("external.E{name}"), number) else {
            continue;
        };
        let slot = formulas.get_mut(axis).ok_or_else(|| {
            Problem::new(
                &key,
                format!("the grid has no axis {name}"),
                "remove this component",
            )
        })?;
        *slot = Some(reader.driver(&key, number, &space.axes)?);
    }
    Ok(formulas)
}

fn refusal(physics: &Physics, scheme: TimeScheme, method: SweepMethod) -> Option<Problem> {
    let is_simplest = physics.unknowns.len() == 1 && matches!(physics.external[..], [None]);
    Some(if scheme.splitting == Splitting::Split6Vp && !is_simplest {
        Problem::new(
            "scheme.time",
            "split6-vp holds only for one species in 1D1V with no external field",
            "use split6",
        )
    } else if method.positive && method.sweep == Reconstruction::Fourier {
        Problem::new(
            "scheme.positive",
            "it cannot be guaranteed with fourier",
            "use a scheme.space such as weno5 or linear9",
        )
    } else if method.positive && scheme.corrections > 0 {
        let what = format!("the corrections of {scheme} void the guarantee");
        Problem::new(
            "scheme.positive",
            what,
            "set scheme.time to lie, strang, split4 or split6",
        )
    } else {
        return None;
    })
}
