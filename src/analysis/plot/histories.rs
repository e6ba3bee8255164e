//! Charts of the history: the field energy, the modes and the drift of the invariants.

use super::chart::{Curve, Panel, chart};
use crate::analysis::fit::Fit;
use crate::analysis::results::Results;
use crate::error::Result;
use crate::figures::rounded;
use crate::storage::Gallery;

type Runs<'a> = &'a [(&'a str, &'a Results)];

pub fn draw(runs: Runs, fit: Option<&Fit>, gallery: &mut Gallery) -> Result<()> {
    let columns = &runs[0].1.history.columns;
    let named = |prefixes: &[&str]| {
        columns
            .iter()
            .map(String::as_str)
            .filter(|column| prefixes.iter().any(|prefix| column.starts_with(prefix)))
            .collect::<Vec<_>>()
    };
    let (energies, modes) = (named(&["field_energy", "energy_"]), named(&["mode_"]));
    let other_fitted = fit
        .map(|fit| fit.column.as_str())
        .filter(|column| !energies.contains(column) && !modes.contains(column));

    let is_negative = |(_, run): &(_, &Results)| {
        run.history
            .column("field_energy")
            .is_some_and(|values| values.iter().any(|&value| value < 0.0))
    };
    let energy_name = if runs.iter().any(is_negative) {
        "|field energy|"
    } else {
        "field energy"
    };
    let mut charts = vec![
        ("field_energy.png", energy_name, energies),
        ("modes.png", "amplitude", modes),
    ];
    if !named(&["magnetic_energy"]).is_empty() || named(&["kinetic_energy_"]).len() > 1 {
        let kinetic = if named(&["kinetic_energy_"]).is_empty() {
            "kinetic_energy"
        } else {
            "kinetic_energy_"
        };
        charts.push((
            "energies.png",
            "energy",
            named(&[kinetic, "electric_energy", "magnetic_energy"]),
        ));
    }
    charts.extend(other_fitted.map(|column| ("fit.png", column, vec![column])));
    for (file, y_name, columns) in charts.into_iter().filter(|chart| !chart.2.is_empty()) {
        // The energy of gravity is negative.
        let mut curves = curves(runs, &columns, |_, _, value| value.abs());
        curves.extend(
            fit.filter(|fit| columns.contains(&fit.column.as_str()))
                .map(envelope),
        );
        gallery.save(
            file,
            &chart(&[Panel {
                x_name: "t".into(),
                y_name: y_name.into(),
                is_logarithmic: true,
                curves,
            }])
            .to_png(),
        )?;
    }

    for (file, y_name, prefixes) in [
        (
            "budget.png",
            "energy a unit of time",
            &["viscous_loss", "drag_loss", "forcing_power"][..],
        ),
        (
            "wall_fluxes.png",
            "particles that leave in a unit of time",
            &["flux_"],
        ),
    ] {
        let columns = named(prefixes);
        if !columns.is_empty() {
            let panel = Panel {
                x_name: "t".into(),
                y_name: y_name.into(),
                is_logarithmic: false,
                curves: curves(runs, &columns, |_, _, value| value),
            };
            gallery.save(file, &chart(&[panel]).to_png())?;
        }
    }

    let own = runs[0]
        .1
        .case
        .iter()
        .flat_map(|case| &case.diagnostics.columns);
    let own: Vec<_> = own
        .map(|column| Panel {
            x_name: "t".into(),
            y_name: column.name.clone(),
            is_logarithmic: false,
            curves: curves(runs, &[&column.name], |_, _, value| value),
        })
        .collect();
    if !own.is_empty() {
        gallery.save("columns.png", &chart(&own).to_png())?;
    }
    let panels: Vec<_> = runs[0]
        .1
        .invariants()
        .iter()
        .map(|invariant| drift_panel(runs, &invariant.name))
        .collect();
    if panels.is_empty() {
        Ok(())
    } else {
        gallery.save("invariants.png", &chart(&panels).to_png())
    }
}

fn drift_panel(runs: Runs, name: &str) -> Panel {
    let of_runs: Vec<_> = runs
        .iter()
        .map(|(_, run)| {
            run.invariants()
                .into_iter()
                .find(|invariant| invariant.name == name)
        })
        .collect();
    // The runs may be of different models. A drift is relative only if it can be for all.
    let is_relative = of_runs
        .iter()
        .flatten()
        .all(|invariant| invariant.scale.is_some());
    let drift = |run: usize, first: f64, value: f64| match &of_runs[run] {
        Some(invariant) if is_relative => invariant.drift(first, value),
        _ => value - first,
    };
    Panel {
        x_name: "t".into(),
        y_name: format!(
            "{}drift of {name}",
            if is_relative { "relative " } else { "" }
        ),
        is_logarithmic: false,
        curves: curves(runs, &[name], drift),
    }
}

/// A curve for each run and column, of `shown(index of the run, first value, value)`.
fn curves(runs: Runs, columns: &[&str], shown: impl Fn(usize, f64, f64) -> f64) -> Vec<Curve> {
    let curve = |index: usize, column: &str| {
        let (label, run) = runs[index];
        let (times, values) = (run.history.column("time")?, run.history.column(column)?);
        let points = times
            .into_iter()
            .zip(values.iter().map(|&value| shown(index, values[0], value)))
            .collect();
        Some(Curve {
            label: format!("{label} {}", if columns.len() > 1 { column } else { "" })
                .trim()
                .into(),
            points,
            is_guide: false,
        })
    };
    (0..runs.len())
        .flat_map(|run| columns.iter().filter_map(move |column| curve(run, column)))
        .collect()
}

fn envelope(fit: &Fit) -> Curve {
    let frequency = if fit.frequency != 0.0 {
        format!(", frequency {}", rounded(fit.frequency, 5))
    } else {
        String::new()
    };
    Curve {
        label: format!(
            "fit of the amplitude: rate {}{frequency}",
            rounded(fit.growth_rate, 5)
        ),
        points: [fit.from, fit.to]
            .map(|time| (time, fit.envelope(time)))
            .into(),
        is_guide: true,
    }
}
