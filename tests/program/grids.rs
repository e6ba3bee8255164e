//! Coarse grids: `auto` stays stable on them, and what goes wrong there is warned of.

use crate::ranks::assert_same_in_every_way;
use crate::support::{Run, Sandbox, assert_near, finish, largest, largest_distance};

fn drift(run: &Run, column: &str) -> f64 {
    (run.last(column) / run.column(column)[0] - 1.0).abs()
}

#[test]
fn a_plasma_that_drifts_through_long_cells_keeps_its_energy_with_auto() {
    let sandbox = Sandbox::new();
    for line in [
        "@long-cells",
        "@long-cells constants.u=3",
        "@soliton time.end=600",
    ] {
        let (outcome, run) = sandbox.outcome(line);
        outcome
            .stays_calm()
            .says(&["fourier along x, since", "linear9 along v, since"]);
        assert!(drift(&run, "total_energy") < 1e-8, "{line}");
    }
}

#[test]
fn upwinding_on_long_cells_is_warned_of_beforehand_and_then_by_its_energy() {
    let sandbox = Sandbox::new();
    let line = "@long-cells scheme.space=linear7 output.history_every=1e6";
    sandbox
        .call(0, &format!("check {line}"))
        .says(&["scheme.space.x = \"fourier\""]);
    let (outcome, _) = sandbox.outcome(line);
    let outcome = outcome.says(&[
        "unstable",
        "velocity edge",
        "total_energy should be constant",
    ]);
    assert!(!outcome.stderr.contains("at t = 500"));
    let walls = "grid.x.boundary=walls field.background=-1";
    sandbox
        .call(0, &format!("check @long-cells {walls}"))
        .says(&["raise grid.x.points to 3"]);
    for stable in ["constants.L=64", "constants.u=0", "scheme.space.x=fourier"] {
        sandbox.outcome(&format!("{line} {stable}")).0.stays_calm();
    }
}

#[test]
fn a_gyration_on_few_points_is_exact_with_auto_and_else_is_warned_of() {
    let sandbox = Sandbox::new();
    let line = "@magnetised-mirrors grid.x.points=8 time.end=150";
    let (outcome, run) = sandbox.outcome(line);
    outcome.says(&["fourier along v", "resolved throughout"]);
    assert!(drift(&run, "total_energy") < 1e-6);
    let (outcome, run) = sandbox.outcome(&format!("{line} scheme.space=linear5"));
    outcome.says(&["will heat f", "total_energy should be constant"]);
    assert!(drift(&run, "total_energy") > 0.03);
}

#[test]
fn mirrors_in_a_magnetic_field_are_stable_at_any_shift() {
    for dt in [0.06, 0.25, 1.3] {
        let settings =
            format!("field={{kind='none'}} scheme.space.x=linear5 time.dt={dt} time.end=60");
        let mut run = finish("magnetised-mirrors", &settings);
        assert!(
            largest((run.mesh("density").unwrap() - 1.0).abs()) < 1e-5,
            "{dt}"
        );
    }
}

#[test]
fn a_mirror_along_a_magnetic_field_is_called_no_plane_of_symmetry() {
    let sandbox = Sandbox::new();
    sandbox
        .call(0, "check @cloud-at-a-mirror")
        .says(&["no plane of symmetry"]);
    sandbox
        .call(0, "check @cloud-at-a-mirror external.Bz=x/10")
        .stays_calm();
}

#[test]
fn a_resume_treats_a_mirror_as_the_start_did() {
    let (sandbox, line) = (Sandbox::new(), "@leaky-mirrors output.snapshot_interval=2");
    sandbox.run(0, "run", &format!("{line} time.end=2"));
    let resumed = sandbox.run(2, "run", &format!("{line} --resume"));
    resumed.assert_same_bits(&sandbox.run(0, "unbroken", line));
}

#[test]
fn walls_that_give_back_what_they_take_keep_the_mass() {
    let sandbox = Sandbox::new();
    for more in [
        "",
        "grid.v.points=32",
        "grid.v.points=33",
        "scheme.time=IDC3J3",
    ] {
        let (outcome, run) = sandbox.outcome(&format!("@thermal-walls time.end=10 {more}"));
        outcome.stays_calm();
        assert!(
            drift(&run, "mass") < 1e-6,
            "{more}: {}",
            drift(&run, "mass")
        );
    }
}

#[test]
fn a_source_or_an_inflow_narrower_than_a_cell_is_warned_of() {
    let sandbox = Sandbox::with_cases();
    let (outcome, run) = sandbox.outcome("@cold-ion-source time.end=100");
    outcome.says(&["species.ions.v does not resolve species.ions.source.gain"]);
    assert!(drift(&run, "mass_ions") < 1e-6);
    for narrow in [
        "source.gain=exp(-(v-0.1)^2/1e-3)*(t>3)",
        "source.gain=exp(-(x-90)^2)*M",
        "grid.x.boundary=walls walls.left.inflow=exp(-v^2/0.02)",
    ] {
        sandbox
            .call(0, &format!("check gas.toml {narrow}"))
            .says(&["does not resolve"]);
    }
}

#[test]
fn the_unit_of_density_changes_nothing_with_weno_or_at_a_wall() {
    for scheme in [
        "scheme.space=weno5",
        "scheme.space=monotone5 grid.x.boundary=walls",
    ] {
        let [plain, others @ ..] = [1.0, 0.02, 0.01, 30.0].map(|unit| {
            let settings = format!(
                "{scheme} scheme.epsilon=auto grid.x.points=32 grid.v.points=64 scheme.time=strang time.dt=0.1 time.end=5 \
                 initial.f={unit}*(1+cos(x/2)/2)*M field.permittivity={unit}"
            );
            finish("strong-landau", &settings).mesh("f").unwrap() / unit
        });
        assert!(largest(others.map(|other| largest_distance(&plain, &other))) < 1e-11);
    }
}

#[test]
fn auto_does_not_ring_at_a_jump_and_a_deep_dip_names_monotone() {
    let sandbox = Sandbox::with_cases();
    for jump in [
        "initial.f=(50<x<100)*M",
        "initial.f=(1+tanh(20*sin(pi*(x+3)/100)))/2*M",
        "initial.f=0 source.gain=(t<1)*(50<x<100)*M",
    ] {
        let line = format!("gas.toml grid.x.points=64 field.kind=none scheme.time=auto {jump}");
        let (outcome, run) = sandbox.outcome(&format!("{line} scheme.space=auto"));
        assert!(
            !outcome.stdout.contains("dipped") && run.last("min") > -1e-6,
            "{jump}"
        );
        assert!(run.last("max") < 0.39895);
    }
    let line =
        "gas.toml grid.x.points=64 initial.f=(50<x<100)*M scheme.time=auto scheme.space=fourier";
    sandbox
        .outcome(line)
        .0
        .says(&["f dipped to -0.", "monotone"]);
}

#[test]
fn pieces_that_meet_are_no_jump_but_a_small_gap_or_a_patch_is() {
    let sandbox = Sandbox::with_cases();
    for (line, reason) in [
        ("@shear-layer", "the data are smooth"),
        ("gas.toml initial.f=(abs(v)<6)*M", "the data are smooth"),
        ("gas.toml initial.f=(abs(v)<4)*M", "data jump"),
        ("gas.toml initial.f=(1+1e-9*(x<100))*M", "data jump"),
        (
            "gas.toml initial.f=(1+(abs(x-100)<1)*(abs(v)<0.1))*M",
            "data jump",
        ),
        ("gas.toml source.gain=(t>3)*(x<100)*M", "source jumps"),
    ] {
        sandbox
            .call(0, &format!("check {line} scheme.space=auto"))
            .says(&[reason]);
    }
}

#[test]
fn space_and_velocity_each_take_their_own_reconstruction() {
    let base = "grid.x.points=12 grid.v.points=24 scheme.time=strang time.dt=0.2 time.end=2 initial.f=(1+cos(x/2)/2)*M";
    for (motion, mixed, same) in [
        ("field.kind=none", "{x='fourier',v='weno3'}", "fourier"),
        (
            "initial.f=1*M external.Ex=0.3",
            "{x='fourier',v='weno3'}",
            "weno3",
        ),
        ("field.kind=none", "{v='linear9'}", "weno5"),
    ] {
        let [mixed, same] = [mixed, same].map(|space| {
            finish(
                "weak-landau",
                &format!("{base} {motion} scheme.space={space}"),
            )
            .mesh("f")
            .unwrap()
        });
        assert_near(largest_distance(&mixed, &same), 0.0, 1e-13);
    }
    assert_same_in_every_way(
        "@strong-landau grid.x.points=24 grid.v.points=40 grid.v.boundary=zero scheme.space.x=fourier",
        0.5,
    );
    let sandbox = Sandbox::with_cases();
    sandbox
        .call(0, "check fluid.toml scheme.space.v=linear9")
        .fails(2, &["no axis of velocity"]);
    sandbox
        .call(0, "check gas.toml scheme.space.y=linear9")
        .fails(2, &["scheme.space.y", "unknown key"]);
}

#[test]
fn sound_cases_raise_no_alarm() {
    let sandbox = Sandbox::new();
    for line in [
        "@diagonal-light",
        "@crossed-fields time.end=20",
        "@thin-plasma time.end=2",
    ] {
        sandbox
            .outcome(line)
            .0
            .stays_calm()
            .says(&["resolved throughout"]);
    }
    let (outcome, _) = sandbox.outcome("@rf-discharge time.end=5");
    assert!(!outcome.stays_calm().stdout.contains("resolved"));
    // The whole run takes some 900.
    let plan = sandbox
        .call(0, "check @raman-slab species.electrons.vy.points=14 --json")
        .json();
    assert!((500..2000).contains(&plan["steps"].as_u64().unwrap()));
}
