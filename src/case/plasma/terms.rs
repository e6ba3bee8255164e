//! The keys of a species' collisions and source.

use super::coefficients::Roster;
use super::{Coefficient, Quantity};
use super::{Collisions, Pair, SourceFormulas, Species};
use crate::case::Unknown;
use crate::case::input::document::{Checked, Problem, choose};
use crate::case::input::file::{CollisionsTable, Number, SourceTable};
use crate::case::reader::Reader;
use crate::figures::significant;
use crate::formula::Formula;
use crate::kernels::collisions::{NARROWEST, Operator};

/// Gives a species, the `own` of the roster, its collisions with itself and its source.
pub fn read(
    reader: &mut Reader,
    (roster, own): (&Roster, usize),
    species: &mut Species,
    collisions: &Option<CollisionsTable>,
    source: &Option<SourceTable>,
) -> Checked<()> {
    let unknown = &species.unknown;
    if let Some(table) = collisions {
        let key = unknown.key_of("collisions.frequency");
        let number = table
            .frequency
            .as_ref()
            .or((!table.with.is_empty()).then_some(&Number::Whole(0)));
        let number = number.ok_or_else(|| {
            Problem::new(&key, "this key is missing", "add it, as in frequency = 1")
        })?;
        species.collisions = Some(Collisions {
            operator: operator(reader, unknown, table)?,
            frequency: roster.coefficient(
                reader,
                &key,
                number,
                &unknown.columns.axes,
                own,
                &Quantity::MOMENTS,
            )?,
            is_mixed: false,
        });
    }
    if let Some(table) = source
        .as_ref()
        .filter(|table| table.gain.is_some() || table.loss.is_some())
    {
        let mut read = |name: &str, number: &Option<Number>| {
            let coefficient = |number| {
                roster.coefficient(
                    reader,
                    &unknown.key_of(name),
                    number,
                    &unknown.axes(),
                    own,
                    &Quantity::ALL,
                )
            };
            number.as_ref().map(coefficient).transpose()
        };
        let (gain, loss) = (
            read("source.gain", &table.gain)?,
            read("source.loss", &table.loss)?,
        );
        // The gain of an absorbing layer has the shape of its loss, and may jump where space wraps around.
        if let Some(driver) = reader.driver_at(&unknown.key_of("source.gain")) {
            driver.is_periodic = loss.is_none();
        }
        species.source = Some(SourceFormulas { gain, loss });
    }
    Ok(())
}

/// The pairs that the `tables` of all species name.
pub fn pairs(
    reader: &mut Reader,
    roster: &Roster,
    species: &mut [Species],
    tables: &[&Option<CollisionsTable>],
) -> Checked<Vec<Pair>> {
    let mut pairs: Vec<Pair> = Vec::new();
    for (own, table) in tables.iter().enumerate() {
        for (name, number) in table.iter().flat_map(|table| &table.with) {
            let key = species[own]
                .unknown
                .key_of(&format!("collisions.with.{name}"));
            let other = roster.find(&key, name)?;
            if other == own {
                let help = "give collisions.frequency for those collisions";
                return Err(Problem::new(&key, "it names the species itself", help));
            }
            if let Some(earlier) = pairs.iter().find(|pair| pair.species == [other, own]) {
                let what = format!("this pair is named twice: {} has it too", earlier.rate.key);
                return Err(Problem::new(
                    &key,
                    what,
                    "remove one; the reverse frequency follows from the conservation of momentum",
                ));
            }
            let rate = roster.coefficient(
                reader,
                &key,
                number,
                &species[own].unknown.columns.axes,
                own,
                &Quantity::MOMENTS,
            )?;
            for member in [own, other] {
                join_mixture(&mut species[member], &key)?;
            }
            pairs.push(Pair {
                species: [own, other],
                rate,
            });
        }
    }
    Ok(pairs)
}

fn join_mixture(species: &mut Species, key: &str) -> Checked<()> {
    let never = Coefficient {
        key: species.unknown.key_of("collisions.frequency"),
        formula: Formula::constant(0.0),
        inputs: Vec::new(),
        factors: Vec::new(),
        is_gain: false,
    };
    let collisions = species.collisions.get_or_insert(Collisions {
        operator: Operator::Dougherty,
        frequency: never,
        is_mixed: true,
    });
    collisions.is_mixed = true;
    if collisions.operator == Operator::Dougherty {
        return Ok(());
    }
    let help = format!(
        "set {} to dougherty",
        species.unknown.key_of("collisions.operator")
    );
    let what = "collisions between species are built only for Dougherty's operator";
    Err(Problem::new(key, what, help))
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
    let thermal_speed = match (own_temperature, &table.thermal_speed) {
        (Some(operator), None) => return Ok(operator),
        (Some(_), Some(_)) => {
            let what = format!("{name} keeps the temperature that f has");
            let help = "remove it, or use lenard-bernstein";
            return Err(Problem::new(&key, what, help));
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
        let help = "use more velocity points, or a narrower range";
        return Err(Problem::new(&key, what, help));
    }
    Ok(Operator::LenardBernstein { thermal_speed })
}
