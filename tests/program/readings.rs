//! Sources and walls that read the plasma, and walls that reflect a share.

use std::f64::consts::TAU;

use crate::ranks::assert_same_in_every_way;
use crate::support::*;

const WALLED: &str = "grid.x.boundary=walls grid.x.max=4 grid.x.points=24 field.kind=none grid.v={min=-6,max=6,points=48}";
const SHORT_SHEATH: &str =
    "@recycling-sheath grid.x.points=24 constants.emission=0.3 walls.right.reflect={ions=0.2}";

#[test]
fn ionisation_grows_at_its_exact_rate_and_recombination_takes_its_exact_share() {
    for (scheme, tolerance) in [
        ("", 1e-5),
        ("scheme.time=auto", 1e-3),
        ("scheme.time=auto grid.x.points=1", 1e-3),
    ] {
        let mut grown = finish(
            GAS,
            &format!("source.gain=0.3*density*M time.end=10 {scheme}"),
        );
        assert_near(
            grown.diagnostic("mass").unwrap() / 200.0 / 3f64.exp(),
            1.0,
            tolerance,
        );
        let mut thinned = finish(
            GAS,
            &format!("source.loss=0.3*density/temperature time.end=10 {scheme}"),
        );
        assert_near(
            thinned.diagnostic("mass").unwrap() / 200.0 * 4.0,
            1.0,
            tolerance,
        );
    }
}

#[test]
fn a_constant_wins_over_a_reading_of_its_name() {
    let mut run = finish(GAS, "constants.density=2 source.gain=density*M time.end=1");
    assert_near(run.diagnostic("mass").unwrap(), 600.0, 1e-9);
}

#[test]
fn what_is_read_in_a_vacuum_is_harmless() {
    let case = "grid.x.max=20 grid.x.points=64 initial.f=(abs(x-10)<2)*M field.kind=none time.end=1 \
        collisions.frequency=density/temperature^1.5*max(1,log(temperature^1.5/sqrt(density))) source.gain=0.1*density*exp(-1/temperature)*M";
    for scheme in [
        "",
        "scheme.time=auto scheme.space=auto",
        "scheme.space=linear5",
    ] {
        let mut run = finish(GAS, &format!("{case} {scheme}"));
        let [mass, max] = ["mass", "max"].map(|column| run.diagnostic(column).unwrap());
        assert!(
            (4.1..4.25).contains(&mass) && max < 0.7,
            "{scheme}: {mass} {max}"
        );
    }
}

#[test]
fn a_source_that_returns_the_walls_loss_holds_the_mass() {
    let source = "source.gain=(outflow_left+outflow_right)*(1-cos(pi*x/2))/4*M time.end=10";
    for (scheme, tolerance) in [
        ("scheme.time=auto", 1e-7),
        ("scheme.time=strang time.dt=0.9", 1e-7),
        ("", 1e-5),
    ] {
        let mut run = finish(GAS, &format!("{WALLED} {source} {scheme}"));
        assert!(run.diagnostic("lost_left").unwrap() > 2.0);
        assert_near(run.diagnostic("mass").unwrap() / 4.0, 1.0, tolerance);
    }
}

/// A beam of flux 1 comes in at the left. Each wall gives back a share, so the flux to the right is a
/// geometric series.
#[test]
fn walls_that_give_back_a_share_have_the_exact_steady_fluxes() {
    let beam = "exp(-(abs(v)-3)^2/0.5)/(3*sqrt(pi/2))";
    let by_mirrors = format!("walls.left={{reflect=0.5,inflow='{beam}'}} walls.right.reflect=0.3");
    let by_emission = format!(
        "walls.left.inflow=(1+0.5*outflow_left)*{beam} walls.right.inflow=0.3*outflow_right*{beam}"
    );
    for walls in [by_mirrors, by_emission] {
        for scheme in [
            "",
            "scheme.time=auto scheme.space=auto",
            "scheme.time=strang time.dt=0.3",
            "scheme.time=lie scheme.positive=true time.cfl=0.5",
        ] {
            let mut run = finish(
                GAS,
                &format!("{WALLED} initial.f=0 time.end=40 {walls} {scheme}"),
            );
            let [mass, left, right, out_left, out_right] =
                ["mass", "lost_left", "lost_right", "flux_left", "flux_right"]
                    .map(|column| run.diagnostic(column).unwrap());
            assert_near(mass + left + right, 0.0, 1e-11);
            assert!(
                (out_right - 0.7 / 0.85).abs() < 1e-5 && (out_left + out_right).abs() < 1e-5,
                "{walls} {scheme}: {out_left} {out_right}"
            );
        }
    }
}

#[test]
fn idc_keeps_its_order_where_walls_and_sources_read_the_outflow() {
    let returned = "initial.f=(1+0.3*sin(x))*M walls.right.reflect=0.6 source.gain=outflow_right*M";
    // An inflow has its order only where it joins `f` smoothly. This is the outflow of `exp(x - vt)·M`.
    let outflow = "(1/sqrt(2*pi)+t/2*exp(t^2/2)*(1+erf(t/sqrt(2))))";
    let emitted = format!(
        "grid.v.points=512 initial.f=exp(x)*M walls.right.inflow=exp(4-v*t)*M walls.left.inflow=outflow_left/{outflow}*exp(-v*t)*M"
    );
    for walls in [returned, &emitted] {
        assert_near(
            time_order(
                GAS,
                &format!("{WALLED} scheme.space=linear5 time.end=0.1 {walls}"),
                "f",
                0.01,
            ),
            4.0,
            0.3,
        );
    }
}

/// With no net current, a wall that emits a share γ lets `1/(1 - γ)` times as many electrons strike it.
/// Their density at the wall follows Boltzmann's law, so the drop falls by `-T ln(1 - γ)`.
#[test]
fn emission_lowers_the_drop_of_a_floating_sheath() {
    let [plain, emitting] = [0.0, 0.4].map(|share| {
        let mut run = start("recycling-sheath", &format!("constants.emission={share}"));
        let [before, after] = [550.0, 600.0].map(|time| {
            while run.time() < time {
                run.step().unwrap();
            }
            ["ions", "electrons"].map(|name| run.diagnostic(&format!("lost_right_{name}")).unwrap())
        });
        let [ions, electrons] = [0, 1].map(|species| (after[species] - before[species]) / 50.0);
        assert_near(electrons / ions, 1.0, 1e-3);
        assert_near(run.diagnostic("mass_ions").unwrap() / 2500.0, 1.0, 1e-6);
        let (potential, density) = (
            run.mesh("phi").unwrap()[0],
            run.mesh("density_electrons").unwrap()[0],
        );
        assert_near(
            potential,
            (density / TAU.sqrt() * (1.0 - share) / ions).ln(),
            0.03,
        );
        potential
    });
    assert_near(plain - emitting, -0.6f64.ln(), 0.02);
}

#[test]
fn a_run_states_the_potential_of_a_wall_with_a_given_field() {
    let line =
        format!("run gas.toml {WALLED} walls.right.field=0.5 walls.left.potential=3*t time.end=1");
    Sandbox::with_cases()
        .call(2, &line)
        .expect(0)
        .says(&["the potential is now 1 at the right wall, and 3 at the other"]);
}

#[test]
fn the_bits_are_the_same_in_every_way() {
    for scheme in ["IDC3J3", "strang"] {
        assert_same_in_every_way(
            &format!("{SHORT_SHEATH} scheme.time={scheme} output.history_every=1"),
            2.0,
        );
    }
}

#[test]
fn a_reading_with_no_meaning_is_refused_and_so_is_a_rate_that_turns_negative() {
    let sandbox = Sandbox::with_cases();
    for (line, phrases) in [
        (
            "gas.toml source.gain=outflow_left",
            ["outflow_left", "walls"],
        ),
        (
            "gas.toml source.gain=density_ions",
            ["no such species", "species.NAME"],
        ),
        (
            "gas.toml source.loss=0.5-density",
            ["source.loss", "negative"],
        ),
        (
            "gas.toml collisions.frequency=sqrt(0.5-density)",
            ["collisions.frequency", "not finite"],
        ),
        (
            "@sheath walls.right.inflow={ions='density'}",
            ["`density`", "no meaning"],
        ),
        (
            "@sheath species.ions.source.gain=temperature_electron",
            ["no such species", "electrons"],
        ),
        (
            "@sheath walls.right.reflect=1.2",
            ["walls.right.reflect", "from 0 to 1"],
        ),
        (
            "@sheath walls.right.reflect=0.5 scheme.time=split4",
            ["backwards", "strang"],
        ),
        (
            "@sheath walls.right.potential=floating",
            ["walls.right.potential", "field = 0"],
        ),
        (
            "gas.toml model=vlasov-maxwell",
            ["unknown value", "electromagnetic"],
        ),
        ("gas.toml grid.v.points=1", ["grid.v.points", "too few"]),
    ] {
        sandbox.call(0, &format!("check {line}")).fails(2, &phrases);
    }
    sandbox
        .call(
            0,
            "run gas.toml source={gain='1*M',loss='0.01*(2-density)'}",
        )
        .fails(3, &["source.loss", "negative"]);
}

#[test]
fn a_single_point_along_y_changes_nothing() {
    let case = "grid.x.points=16 grid.vx.points=16 grid.vy.points=16 initial.f=(1+0.3*cos(x/2))*exp(-(vx^2+vy^2)/2)/(2*pi) time.end=0.2 time.dt=0.02";
    for scheme in [
        "scheme.time=IDC3J3 scheme.space=weno5",
        "scheme.time=split4 scheme.space=fourier",
    ] {
        let [single, many] = [1, 8].map(|points| {
            finish(
                "landau-2d2v",
                &format!("{case} {scheme} grid.y.points={points}"),
            )
            .diagnostic("field_energy")
            .unwrap()
        });
        assert_near(single / many, 1.0, 1e-12);
    }
}
