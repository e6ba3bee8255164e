//! From the tables of a case file to a [`Case`].

use super::auto;
use super::diagnostics;
use super::methods;
use std::path::Path;

use super::input::constants::Constants;
use super::input::document::{Checked, Document, Problem, choose};
use super::input::file::{CaseFile, Hint, ParallelTable};

use super::reader::Reader;
use super::{
    Case, Epsilon, Equation, Features, GENERATED_HEADER, Grid, Numerics, flow, meshes, output,
    plasma, scheme,
};

use crate::parallel::Exchange;

use crate::suggest::did_you_mean;

pub fn case(mut file: CaseFile, source: &Document) -> Checked<Case> {
    let (name, equation) = equation(&file.model)?;
    file.model = name.into();
    let definitions = file.constants.clone();
    let mut constants = Constants::new(&definitions)?;
    if equation == Equation::Vlasov {
        constants.light_speed = plasma::relativity::light_speed(&file, &constants)?;
    }
    let given = (
        scheme::given(&file.scheme, plasma::has_light(&file))?,
        methods::given(&file.scheme.space, equation != Equation::Vlasov)?,
    );

    let folder = source
        .path
        .as_deref()
        .and_then(Path::parent)
        .unwrap_or(Path::new(""));

    let mut reader = Reader {
        equation,
        reconstructions: given.1,
        constants: &constants,
        folder,
        axes: Vec::new(),
        drivers: Vec::new(),
    };
    let (space, physics) = match equation {
        Equation::Vlasov => plasma::keys::read(&mut reader, &mut file)?,
        _ => flow::keys::read(&mut reader, &mut file)?,
    };
    let Reader { axes, drivers, .. } = reader;
    let (grid, features) = (Grid { space, axes }, Features::of(&physics));
    let oscillates = !features.contains(Features::FLOW);
    // Stored flows have the key, though their users never gave it.
    let is_meant =
        !source.starts_with(GENERATED_HEADER) || source.override_of("time.max_phase").is_some();
    let warning = (!oscillates && file.time.max_phase.is_some() && is_meant)
        .then_some("a flow ignores time.max_phase; time.max_dt caps its step");
    let asked = scheme::asked_step(&mut file.time, &constants, given.0.is_none(), oscillates)?;
    let (scheme, methods, reasons) =
        auto::choose(&physics, &grid, given, file.scheme.positive, asked);
    (file.scheme.time, file.scheme.space) = (Some(scheme.to_string()), methods.setting());
    let (scheme, order) = features.admit(scheme, methods)?;

    let epsilon = Epsilon::read(&mut file.scheme, &constants)?;

    let max_step = file
        .time
        .max_dt
        .as_ref()
        .map(|number| constants.positive("time.max_dt", number))
        .transpose()?;
    let end = constants.not_negative("time.end", &file.time.end)?;
    let step = scheme::step_size(
        &file.time,
        &constants,
        (asked, end),
        (scheme, order),
        methods,
        oscillates,
    )?;
    let is_monitored = file.time.monitor != Some(false);
    let numerics = Numerics {
        scheme,
        order,
        methods,
        epsilon,
        step,
        max_step,
        is_monitored,
    };
    let mut choices = meshes::choices(&physics);
    let diagnostics = diagnostics::read(
        &file.output,
        &physics,
        &grid.space,
        &constants,
        &mut choices,
    )?;
    let output = output::output(
        &mut file.output,
        &constants,
        choices,
        end,
        source.path.as_deref(),
    )?;
    let modes = output::modes(&file.output, &constants, &grid.space)?;
    let exchange = choose(
        "parallel.exchange",
        &file.parallel.exchange,
        &[("transpose", Exchange::Transpose), ("halo", Exchange::Halo)],
    )?;
    let io_hints = io_hints(&file.parallel)?;
    check_overridden_constants(&file, &constants, source)?;

    let text =
        GENERATED_HEADER.to_owned() + &toml::to_string(&file).expect("what came from TOML fits it");
    let source = source.clone();
    Ok(Case {
        model: file.model,
        physics,
        features,
        grid,
        numerics,
        drivers,
        is_automatic: [
            given.0.is_none(),
            given.1[0].is_none(),
            given.1[1].is_none(),
        ],
        reasons,
        warning,
        end,
        output,
        diagnostics,
        modes,
        exchange,
        io_hints,
        text,
        constants: constants.values.clone(),
        source,
    })
}

fn equation(name: &str) -> Checked<(&'static str, Equation)> {
    let named = Equation::ALL.map(|equation| (equation.name(), equation));
    let all = named
        .into_iter()
        .chain([("vlasov-poisson", Equation::Vlasov)]);
    let options: Vec<_> = all.map(|option| (option.0, option)).collect();
    let respelled = name
        .to_lowercase()
        .replace("centre", "center")
        .replace(['_', '–'], "-");
    if respelled.contains("maxwell") {
        let help = "take the model vlasov, and set field.kind = \"electromagnetic\"";
        let what = format!("unknown value `{name}`");
        return Err(Problem::new("model", what, help));
    }
    choose("model", &respelled, &options).or_else(|_| choose("model", name, &options))
}

fn io_hints(table: &ParallelTable) -> Checked<Vec<(String, String)>> {
    let hint = |(name, hint): (&String, &Hint)| {
        let value = match hint {
            Hint::Text(text) => text.clone(),
            Hint::Whole(number) => number.to_string(),
            Hint::Switch(switch) => switch.to_string(),
        };
        // MPI aborts on a longer one, and these are the least lengths that a library allows.
        let fits = |text: &str, most| {
            (1..=most).contains(&text.trim().len()) && text.len() <= most && !text.contains('\0')
        };
        if fits(name, 35) && fits(&value, 255) {
            return Ok((name.clone(), value));
        }
        let help = "a hint's name has 1 to 35 characters, and its value 1 to 255";
        let key = &format!("parallel.io_hints.{name}");
        let what = "MPI cannot take this hint";
        Err(Problem::new(key, what, help))
    };
    let mut hints: Vec<_> = table.io_hints.iter().map(hint).collect::<Checked<_>>()?;
    // Open MPI up to 4.1.5 has names of its own for these.
    for (usual, other) in [
        ("striping_factor", "stripe_width"),
        ("striping_unit", "stripe_size"),
    ] {
        let given = hints
            .iter()
            .find(|(name, _)| name == usual)
            .filter(|_| !table.io_hints.contains_key(other));
        hints.extend(given.map(|(_, value)| (other.to_owned(), value.clone())));
    }
    Ok(hints)
}

/// A mistyped `--set constants.NAME` would otherwise scan a parameter that nothing reads.
fn check_overridden_constants(
    file: &CaseFile,
    constants: &Constants,
    source: &Document,
) -> Checked<()> {
    for setting in &source.overrides {
        let key = setting.split('=').next().unwrap_or_default().trim();
        let Some(name) = key.strip_prefix("constants.") else {
            continue;
        };
        if !constants.is_used(name) && !source.has(key) {
            let others = file.constants.keys().filter(|other| *other != name);
            let what = "the case has no such constant, and no formula uses it";
            let help = did_you_mean(name, others);
            return Err(Problem::new(key, what, help));
        }
    }
    Ok(())
}

#[test]
fn striping_is_asked_for_under_both_of_its_names() {
    let case = Case::load(
        "configs/jeans.toml",
        &["parallel.io_hints.striping_factor=16"],
    )
    .unwrap();
    assert_eq!(case.io_hints[1], ("stripe_width".into(), "16".into()));
}
