//! Charts of the history: the field energy, the modes and the drift of the invariants.

use super::chart::{Curve, Panel, chart};
use crate::analysis::fit::Fit;
use crate::analysis::results::Results;
use crate::error::Result;
use crate::models::Invariant;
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

    let mut charts =
        vec![("field_energy.png", "field energy", energies), ("modes.png", "amplitude of E", modes)];
    charts.extend(other_fitted.map(|column| ("fit.png", column, vec![column])));
    for (file, y_name, columns) in charts.into_iter().filter(|chart| !chart.2.is_empty()) {
        let mut curves = curves(runs, &columns, |_, value| value);
        curves.extend(fit.filter(|fit| columns.contains(&fit.column.as_str())).map(envelope));
        gallery.save(
            file,
            &chart(&[Panel { x_name: "t".into(), y_name: y_name.into(), is_logarithmic: true, curves }])
                .to_png(),
        )?;
    }

    // The runs may be of different models. A drift is relative only if it can be for all.
    let for_all_runs = |invariant: Invariant| {
        let mut all = runs.iter().flat_map(|(_, run)| Invariant::among(&run.history.columns));
        all.all(|other| other.name != invariant.name || other.is_relative)
    };
    let drift = |invariant: Invariant| Panel {
        x_name: "t".into(),
        y_name: format!(
            "{}drift of {}",
            if invariant.is_relative { "relative " } else { "" },
            invariant.name
        ),
        is_logarithmic: false,
        curves: curves(runs, &[invariant.name], |first, value| invariant.drift(first, value)),
    };
    let panels: Vec<_> = Invariant::among(columns)
        .map(|invariant| drift(Invariant { is_relative: for_all_runs(invariant), ..invariant }))
        .collect();
    if panels.is_empty() { Ok(()) } else { gallery.save("invariants.png", &chart(&panels).to_png()) }
}

/// A curve for each run and column, of `shown(first value, value)`.
fn curves(runs: Runs, columns: &[&str], shown: impl Fn(f64, f64) -> f64) -> Vec<Curve> {
    let curve = |(label, run): &(&str, &Results), column: &str| {
        let (times, values) = (run.history.column("time")?, run.history.column(column)?);
        let points = times.into_iter().zip(values.iter().map(|&value| shown(values[0], value))).collect();
        Some(Curve {
            label: format!("{label} {}", if columns.len() > 1 { column } else { "" }).trim().into(),
            points,
            is_guide: false,
        })
    };
    runs.iter().flat_map(|run| columns.iter().filter_map(|column| curve(run, column))).collect()
}

fn envelope(fit: &Fit) -> Curve {
    let frequency =
        if fit.frequency > 0.0 { format!(", frequency {:.5}", fit.frequency) } else { String::new() };
    Curve {
        label: format!("fit of the amplitude: rate {:.5}{frequency}", fit.growth_rate),
        points: [fit.from, fit.to].map(|time| (time, fit.envelope(time))).into(),
        is_guide: true,
    }
}
