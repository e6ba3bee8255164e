//! The keys of a random force.

use std::f64::consts::TAU;

use indexmap::IndexMap;

use super::RandomForcing;
use crate::case::Driver;
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::{Number, RandomForcingTable};
use crate::case::reader::Reader;
use crate::figures::significant;
use crate::formula;
use crate::grid::Axis;

const TABLE: &str = "flow.random_forcing";

pub fn read(
    reader: &mut Reader,
    table: &RandomForcingTable,
    axes: &[Axis],
) -> Checked<Option<RandomForcing>> {
    let key = |name: &str| format!("{TABLE}.{name}");
    let (constants, fundamentals) = (
        reader.constants,
        [0, 1].map(|axis| TAU / axes[axis].length()),
    );
    let usual_width = Number::Real(2.0 * fundamentals[0].min(fundamentals[1]));
    let radius = constants.positive(&key("wavenumber"), &table.wavenumber)?;
    let width =
        constants.not_negative(&key("width"), table.width.as_ref().unwrap_or(&usual_width))?;
    let power = constants.not_negative(&key("power"), &table.power)?;
    let interval = constants.positive(&key("interval"), &table.interval)?;
    let seed = constants.real(
        &key("seed"),
        table.seed.as_ref().unwrap_or(&Number::Whole(1)),
    )? + 0.0;

    // The margin keeps a mode that lies on an edge of the ring, in any units.
    let reach = 0.5 * width + 1e-9 * radius;
    let highest = fundamentals.map(|fundamental| ((radius + reach) / fundamental) as i64);
    if let Some(axis) = (0..2).find(|&axis| highest[axis] >= axes[axis].points.div_ceil(2) as i64) {
        let what = format!(
            "the ring reaches mode {} along {}, which the grid does not hold",
            highest[axis], axes[axis].name
        );
        let help = "lower it, or use more points: eight for each wave resolve it well";
        return Err(Problem::new(&key("wavenumber"), what, help));
    }
    let is_on_ring = |&[x, y]: &[i64; 2]| {
        (y > 0 || x > 0)
            && ((x as f64 * fundamentals[0]).hypot(y as f64 * fundamentals[1]) - radius).abs()
                <= reach
    };
    let all = (0..=highest[1]).flat_map(|y| (-highest[0]..=highest[0]).map(move |x| [x, y]));
    let modes: Vec<_> = all.filter(is_on_ring).collect();
    if modes.is_empty() {
        let help = format!(
            "widen it; the wave numbers along x are the multiples of {}",
            significant(fundamentals[0], 6)
        );
        let what = "no mode of the box lies on the ring";
        return Err(Problem::new(&key("width"), what, help));
    }
    if power == 0.0 {
        return Ok(None);
    }
    // This stands for the force where the steps are chosen, so that they land on each new draw.
    let constants = IndexMap::from([("interval".to_owned(), interval)]);
    let formula =
        formula::parse("noise(0, floor(t/interval))", &["t"], &constants).expect("a valid formula");
    reader.drivers.push(Driver {
        key: TABLE.into(),
        axes: Vec::new(),
        inputs: Vec::new(),
        formula,
        is_periodic: false,
    });
    Ok(Some(RandomForcing {
        modes,
        power,
        interval,
        seed,
    }))
}
