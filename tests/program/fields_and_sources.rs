//! Sources, and the kinds of field.

use crate::support::*;

const WAVE: &str = "constants.alpha=0.2 grid.x.points=96 grid.v.points=128 grid.v.min=-8 grid.v.max=8 scheme.space=linear9";

/// Both are roots of the dispersion relations at k = 0.5. The ions have a temperature of 0.1.
#[test]
fn screened_ions_and_stars_have_their_roots() {
    let ions = "@weak-landau field.screening_length=1 initial.f=(1+1e-6*cos(x/2))*exp(-5*v^2)/sqrt(0.2*pi) grid.v.min=-2.5 \
        grid.v.max=2.5 grid.x.points=16 scheme.space=linear7 time.end=120";
    assert_root(ions, 40.0, [0.548034, -0.016219], 2e-5);
    for scheme in ["split4", "split6-vp", "IDC3J3 time.cfl=0.6"] {
        let stars = format!(
            "@jeans constants.alpha=1e-10 grid.x.points=32 time.end=20 scheme.time={scheme}"
        );
        assert_root(&stars, 14.0, [0.0, 0.687202], 2e-5);
    }
}

#[test]
fn the_total_energy_is_kept_with_each_kind_of_field() {
    for field in [
        "field.permittivity=0.3",
        "field.screening_length=1.5 field.permittivity=2",
        "field.background=-1-0.3*sin(x)",
        "field.background=0.3*sin(x) field.screening_length=1",
        "field.kind=gravity field.G=0.05",
    ] {
        for scheme in ["IDC3J3", "split4"] {
            let overrides = format!("{WAVE} {field} time.end=1.5 scheme.time={scheme}");
            let (mut before, mut after) = (
                start("weak-landau", &overrides),
                finish("weak-landau", &overrides),
            );
            let [total, field] = ["total_energy", "field_energy"]
                .map(|name| after.diagnostic(name).unwrap() - before.diagnostic(name).unwrap());
            assert!(
                total.abs() < 1e-5 * field.abs(),
                "{overrides}: {total:e} of {field:e}"
            );
        }
    }
}

#[test]
fn a_background_holds_its_equilibrium() {
    // The potential is 0.3·cos(x), and the density its Boltzmann factor.
    let held = format!(
        "{WAVE} initial.f=exp(-0.3*cos(x)-v^2/2)/sqrt(2*pi) field.background=0.3*cos(x)-exp(-0.3*cos(x)) time.end=1"
    );
    let (mut before, mut after) = (start("weak-landau", &held), finish("weak-landau", &held));
    assert_near(after.mesh("phi").unwrap()[0], 0.3, 1e-7);
    assert!(largest_distance(&before.mesh("f").unwrap(), &after.mesh("f").unwrap()) < 1e-7);
}

#[test]
fn si_units_need_no_trick() {
    let case = |constants: &str| {
        format!(
            "model = 'vlasov-poisson'
            constants = {{ {constants}, w = 'sqrt(n*q^2/(m*eps))', d = 'u/w' }}
            grid.x = {{ min = 0, max = '4*pi*d', points = 24 }}
            field.permittivity = 'eps'
            time.end = '3/w'
            scheme.space = 'linear5'
            [species.electrons]
            charge = '-q'
            mass = 'm'
            v = {{ min = '-7*u', max = '7*u', points = 64 }}
            f = 'n*(1 + 0.2*cos(x/(2*d)))*exp(-(v/u)^2/2)/(sqrt(2*pi)*u)'
            collisions.frequency = '0.3*w'
            source = {{ gain = '0.1*w*n/u*exp(-(v/u)^2)', loss = '0.1*w' }}"
        )
    };
    let plain = finish(&case("n = 1, q = 1, m = 1, eps = 1, u = 1"), "")
        .mesh("f_electrons")
        .unwrap();
    let si = finish(
        &case("n = 1e19, q = 1.6e-19, m = 9.1e-31, eps = 8.85e-12, u = 1e6"),
        "",
    )
    .mesh("f_electrons")
    .unwrap();
    assert!(largest_distance(&plain, &(si * 1e-13)) < 1e-11);
}

#[test]
fn a_source_fills_an_empty_box_with_the_default_step() {
    let empty = "model = 'vlasov-poisson'
        grid.x = { min = 0, max = 1000, points = 8 }
        grid.v = { min = -6, max = 6, points = 32 }
        initial.f = 0
        source = { gain = '1e-9*sin(t)^2*exp(-v^2)', loss = 2 }
        time.end = 3";
    let exact = 1e-9 * (0.25 - (6f64.cos() + 6f64.sin()) / 8.0 - (-6f64).exp() / 8.0);
    for scheme in ["IDC3J3", "strang scheme.positive=true", "split4"] {
        let peak = finish(empty, &format!("scheme.time={scheme}"))
            .diagnostic("max")
            .unwrap();
        assert_near(peak / exact, 1.0, 5e-4);
    }
}

#[test]
fn a_changing_source_keeps_the_order_of_idc() {
    let fed = format!(
        "{WAVE} time.end=0.48 source.gain=sin(5*t+x/2)^2*exp(-v^2) source.loss=1+cos(4*t)*sin(x/2)"
    );
    for (scheme, order) in [("IDC3J3", 4.0), ("strang", 2.0)] {
        assert_near(
            time_order(
                "weak-landau",
                &format!("{fed} scheme.time={scheme}"),
                "f",
                0.016,
            ),
            order,
            0.25,
        );
    }
}

#[test]
fn what_a_source_takes_is_no_drift_and_no_leak() {
    let sandbox = Sandbox::new();
    let line =
        "run @weak-landau source.loss=1 grid.v.boundary=zero field.kind=none time.end=2 -o run";
    assert_eq!(sandbox.call(0, line).expect(0).warnings(), [""; 0]);
    let run = Run(sandbox.path("run"));
    assert_eq!(run.summary()["drift"], serde_json::json!({}));
    assert!(
        run.column("field_energy")
            .iter()
            .all(|&energy| energy == 0.0)
    );
    assert_eq!(run.last_meshes().keys().collect::<Vec<_>>(), ["f", "rho"]);
    sandbox.call(0, "plot run").expect(0);
}

#[test]
fn bad_fields_and_sources_get_a_cure() {
    let sandbox = Sandbox::new();
    for (line, phrases) in [
        ("field.kind=gravitation", ["field.kind", "gravity"]),
        ("field.G=1", ["no meaning", "gravity"]),
        (
            "field.kind=none field.permittivity=2",
            ["no meaning", "electric"],
        ),
        ("field.permittivity=0", ["field.permittivity", "0"]),
        (
            "field.background=t",
            ["field.background", "may depend only on x"],
        ),
        ("field.background=1/x", ["not finite", "x = 0"]),
        (
            "field.screening_length=1 scheme.time=split6-vp",
            ["screening", "split6"],
        ),
        ("source.loss=v", ["source.loss", "negative"]),
        (
            "source.gain=v scheme.time=lie scheme.positive=true",
            ["source.gain", "negative"],
        ),
    ] {
        sandbox
            .call(0, &format!("check @weak-landau {line}"))
            .fails(2, &phrases);
    }
}
