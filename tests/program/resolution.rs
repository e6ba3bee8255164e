//! Warnings about initial data and drivers that the grid does not suit.

use crate::support::*;

fn warnings(line: &str) -> Vec<String> {
    Sandbox::new()
        .call(0, &format!("check {line}"))
        .expect(0)
        .warnings()
        .into_iter()
        .map(String::from)
        .collect()
}

#[test]
fn narrow_peaks_are_named_with_their_species_and_axis_wherever_they_fall() {
    let beam = |centre: f64, width: f64| format!("exp(-((v-{centre})/{width})^2/2)");
    let spacing = std::f64::consts::PI / 64.0;
    for (line, phrases) in [
        (
            format!("@weak-landau initial.f={}", beam(1.03, 0.008)),
            ["initial.f", "grid.v.points"],
        ),
        (
            format!(
                "@weak-landau initial.f={}",
                beam(20.0 * spacing, 0.3 * spacing)
            ),
            ["initial.f", "grid.v.points"],
        ),
        (
            format!("@weak-landau initial.f=exp(-v^2/2)+0.1*{}", beam(3.0, 0.01)),
            ["initial.f", "grid.v.points"],
        ),
        (
            "@weak-landau initial.f=(1+1e-6*cos(32*x))*exp(-v^2/2)".into(),
            ["initial.f", "grid.x.points"],
        ),
        (
            format!("@ion-acoustic species.ions.f={}", beam(0.0, 1e-4)),
            ["species.ions.f", "species.ions.v.points"],
        ),
        (
            "@landau-2d2v initial.f=exp(-vx^2/2-50*vy^2)".into(),
            ["initial.f", "grid.vy.points"],
        ),
        (
            "@shear-layer constants.width=0.005".into(),
            ["initial.omega", "grid.y.points"],
        ),
    ] {
        let found = warnings(&line);
        assert!(
            matches!(&found[..], [warning] if phrases.iter().all(|phrase| warning.contains(phrase))),
            "{line}: {found:?}"
        );
    }
}

#[test]
fn jumps_and_bundled_cases_get_no_warning() {
    let bundled = Sandbox::new().call(0, "example").expect(0).stdout;
    let bundled = bundled
        .lines()
        .map(|line| format!("@{}", line.split(' ').next().unwrap()));
    let jumps = [
        "@weak-landau initial.f=(abs(v)<1+cos(x/2)/2)",
        "@weak-landau initial.f=(v>0)*exp(-v^2/2)",
        "@weak-landau initial.f=exp(-2*abs(v))",
        "@vortex-patch initial.omega=((x-3)^2+(y-3)^2<1)",
        "@vortex-patch initial.omega=(abs(x-3)+abs(y-3)<1)",
    ];
    for line in bundled.chain(jumps.map(String::from)) {
        assert_eq!(warnings(&line), [""; 0], "{line}");
    }
}

#[test]
fn a_driver_that_does_not_fit_the_box_is_warned_of() {
    for (line, phrase) in [
        (
            "@weak-landau external.Ex=0.01*sin(0.4*x-1.16*t)",
            "external.Ex is not periodic in x",
        ),
        (
            "@weak-landau external.Ex=1e-20*x*(t>20)",
            "external.Ex is not periodic in x",
        ),
        (
            "@landau-2d2v external.Ex=sin(x/2)*cos(0.3*y)*t",
            "external.Ex is not periodic in y",
        ),
    ] {
        let found = warnings(line);
        assert!(
            matches!(&found[..], [warning] if warning.contains(phrase)),
            "{line}: {found:?}"
        );
    }
    assert_eq!(
        warnings("@weak-landau external.Ex=0.1+sin(x-t)*exp(-t)"),
        [""; 0]
    );
}
