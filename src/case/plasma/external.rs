//! The keys of the applied fields.

use glam::DVec3;

use super::Magnetic;
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::CaseFile;
use crate::case::reader::Reader;
use crate::figures::place;
use crate::formula::Formula;
use crate::grid::Block;

/// One for each velocity axis.
pub fn electric(
    reader: &mut Reader,
    file: &CaseFile,
    space: &Block,
    velocity: &Block,
) -> Checked<Vec<Option<Formula>>> {
    let mut formulas = vec![None; velocity.dimensions()];
    let components = file
        .external
        .iter()
        .flat_map(|table| [("x", &table.x), ("y", &table.y), ("z", &table.z)]);
    for (axis, (name, number)) in components.enumerate() {
        let (key, Some(number)) = (format!("external.E{name}"), number) else {
            continue;
        };
        require_axis(&key, axis, velocity)?;
        formulas[axis] =
            Some(reader.driver(&key, number, &space.axes)?).filter(|field| !field.is_zero());
    }
    Ok(formulas)
}

pub fn require_axis(key: &str, axis: usize, velocity: &Block) -> Checked<()> {
    if axis < velocity.dimensions() {
        return Ok(());
    }
    let what = format!("the grid has no axis v{}", ["x", "y", "z"][axis]);
    let help = "remove this component, or add the axis";
    Err(Problem::new(key, what, help))
}

/// Refuses a component of `B` that turns a velocity which the grid lacks.
pub fn require_turned_axes(key: &str, axis: usize, velocity: &Block) -> Checked<()> {
    let (what, help) = match (velocity.dimensions(), axis) {
        (1, 2) => (
            "it turns vx into vy, and the grid has only v",
            "replace the axis v by the two axes vx and vy",
        ),
        (1 | 2, 0 | 1) => (
            "it turns velocities into vz, and the grid has no such axis",
            "give the three axes vx, vy and vz",
        ),
        _ => return Ok(()),
    };
    Err(Problem::new(key, what, help))
}

pub fn magnetic(
    reader: &mut Reader,
    file: &CaseFile,
    space: &Block,
    velocity: &Block,
) -> Checked<Option<Magnetic>> {
    let Some(table) = &file.external else {
        return Ok(None);
    };
    let key = |axis: usize| format!("external.B{}", ["x", "y", "z"][axis]);
    let others = |axis: usize| {
        format!(
            "give a formula of {} alone",
            ["y and z", "x and z", "x and y"][axis]
        )
    };
    let mut field = Magnetic {
        components: [(); 3].map(|()| Formula::constant(0.0)),
        peaks: DVec3::ZERO,
        peak: 0.0,
        mean: DVec3::ZERO,
    };
    for (axis, number) in [&table.magnetic_x, &table.magnetic_y, &table.magnetic_z]
        .into_iter()
        .enumerate()
    {
        let Some(number) = number else { continue };
        require_turned_axes(&key(axis), axis, velocity)?;
        field.components[axis] = reader.driver(&key(axis), number, &space.axes)?;
        if field.components[axis].uses(space.dimensions()) {
            let what = "a field that changes with t would induce an electric one";
            let help = others(axis);
            return Err(Problem::new(&key(axis), what, help));
        }
    }
    let (mut peaks, mut peak, mut mean) = (DVec3::ZERO, 0.0f64, DVec3::ZERO);
    for (point, value) in field.on(space).enumerate() {
        if let Some(axis) = (0..3).find(|&axis| !value[axis].is_finite()) {
            let what = format!("the formula is not finite at {}", place(space, point));
            let help = "guard the point with if(condition, a, b)";
            return Err(Problem::new(&key(axis), what, help));
        }
        (peaks, peak) = (peaks.max(value.abs()), peak.max(value.length()));
        mean += value / space.points() as f64;
    }
    if let Some(axis) = diverging_component(&field.components, space) {
        let help = format!("{}, or let the other components cancel it", others(axis));
        let what = "it gives the magnetic field a divergence";
        return Err(Problem::new(&key(axis), what, help));
    }
    Ok((peak > 0.0).then_some(Magnetic {
        peaks,
        peak,
        mean,
        ..field
    }))
}

/// The first component that changes along its own axis, unless such changes cancel. Differences
/// across a cell see jumps too.
fn diverging_component(components: &[Formula; 3], space: &Block) -> Option<usize> {
    /// Of the terms of the divergence. The differences err by less on a grid that resolves the field.
    const LEAST: f64 = 0.02;
    let suspects: Vec<_> = (0..space.dimensions())
        .filter(|&axis| components[axis].uses(axis))
        .collect();
    let &first = suspects.first()?;
    let (mut net, mut gross, mut stack) = (0.0, 0.0, Vec::new());
    for point in 0..space.points() {
        let mut divergence = 0.0;
        for &axis in &suspects {
            let spacing = space.axes[axis].spacing();
            let [a, b, c, d] = [-0.5, -0.25, 0.25, 0.5].map(|cells| {
                let mut place = space.coordinates(point);
                place[axis] += cells * spacing;
                components[axis].evaluate(&place, &mut stack)
            });
            let slope = (8.0 * (c - b) - (d - a)) / (3.0 * spacing);
            (divergence, gross) = (divergence + slope, gross + slope.abs());
        }
        net += divergence.abs();
    }
    (net > LEAST * gross).then_some(first)
}
