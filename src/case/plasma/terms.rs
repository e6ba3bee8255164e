//! The keys of a species' collisions and source.

use super::{Collisions, Source, Species};
use crate::case::Unknown;
use crate::case::input::file::{CollisionsTable, SourceTable};
use crate::case::input::source::{Checked, Problem, choose};
use crate::case::reader::Reader;
use crate::figures::{exact, significant};
use crate::kernels::collisions::{NARROWEST, Operator};

/// The species of an unknown, with those two.
pub fn read(
    reader: &mut Reader,
    unknown: Unknown,
    [charge, mass]: [f64; 2],
    collisions: &Option<CollisionsTable>,
    source: &Option<SourceTable>,
) -> Checked<Species> {
    let mut species = Species {
        unknown,
        charge,
        mass,
        collisions: None,
        source: None,
        inflows: [None, None],
    };
    let unknown = &species.unknown;
    if let Some(table) = collisions {
        let key = unknown.key_of("collisions.frequency");
        species.collisions = Some(Collisions {
            operator: operator(reader, unknown, table)?,
            frequency: reader.local_driver(&key, &table.frequency, &unknown.columns.axes)?,
        });
    }
    if let Some(table) = source
        .as_ref()
        .filter(|table| table.gain.is_some() || table.loss.is_some())
    {
        let ([gain, loss], axes) = (
            ["source.gain", "source.loss"].map(|name| unknown.key_of(name)),
            unknown.axes(),
        );
        // The gain of an absorbing layer has the shape of its loss.
        let read_gain = if table.loss.is_some() {
            Reader::local_driver
        } else {
            Reader::driver
        };
        let gain = table
            .gain
            .as_ref()
            .map(|number| read_gain(reader, &gain, number, &axes));
        let loss = table
            .loss
            .as_ref()
            .map(|number| reader.local_driver(&loss, number, &axes));
        species.source = Some(Source {
            gain: gain.transpose()?,
            loss: loss.transpose()?,
        });
    }
    Ok(species)
}

fn operator(reader: &mut Reader, species: &Unknown, table: &CollisionsTable) -> Checked<Operator> {
    let [name_key, key] =
        ["collisions.operator", "collisions.thermal_speed"].map(|name| species.key_of(name));
    let name = table
        .operator
        .as_deref()
        .unwrap_or("dougherty")
        .trim()
        .to_lowercase()
        .replace(['_', '–'], "-");
    let options = [
        ("dougherty", Some(Operator::Dougherty)),
        ("bgk", Some(Operator::Bgk)),
        ("lenard-bernstein", None),
    ];
    let own_temperature = choose(&name_key, &name, &options)?;
    reader.note(&name_key, &name);
    let thermal_speed = match (own_temperature, &table.thermal_speed) {
        (Some(operator), None) => return Ok(operator),
        (Some(_), Some(_)) => {
            let what = format!("{name} keeps the temperature that f has");
            return Err(Problem::new(
                &key,
                what,
                "remove it, or use lenard-bernstein",
            ));
        }
        (None, None) => {
            let help = "add the thermal speed that lenard-bernstein relaxes to, or use dougherty";
            return Err(Problem::new(&key, "this key is missing", help));
        }
        (None, Some(number)) => reader.constants.positive(&key, number)?,
    };
    let spacings = species.rows.axes.iter().map(|axis| axis.spacing());
    let least = NARROWEST * spacings.fold(0.0, f64::max);
    if thermal_speed < least {
        let what = format!(
            "the velocity grid holds no thermal speed below {}",
            significant(least, 3)
        );
        return Err(Problem::new(
            &key,
            what,
            "use more velocity points, or a narrower range",
        ));
    }
    reader.note(&key, exact(thermal_speed));
    Ok(Operator::LenardBernstein { thermal_speed })
}
