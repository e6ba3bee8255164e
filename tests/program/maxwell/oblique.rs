//! A magnetic field of any direction.

use super::{PLASMA, THIRD_AXIS};
use crate::support::*;

/// A plasma too thin to have a field of its own.
#[test]
fn a_uniform_plasma_drifts_and_gyrates_in_oblique_fields() {
    let (electric, magnetic, first) = (
        glam::dvec3(0.1, -0.2, 0.05),
        glam::dvec3(0.6, -0.3, 0.4),
        glam::dvec3(0.5, 0.2, -0.3),
    );
    let (end, axis, centre) = (
        6.0,
        magnetic.normalize(),
        electric.cross(magnetic) / magnetic.length_squared(),
    );
    let last = centre
        + glam::DQuat::from_axis_angle(axis, magnetic.length() * end) * (first - centre)
        - axis * axis.dot(electric) * end;
    let fields = |table: &str| {
        let of = |name: &str, vector: glam::DVec3| {
            format!(
                "{table}.{name}x={} {table}.{name}y={} {table}.{name}z={}",
                vector.x, vector.y, vector.z
            )
        };
        format!("{} {}", of("E", electric), of("B", magnetic))
    };
    let gas = |u: glam::DVec3| {
        let axes = ["vx", "vy", "vz"]
            .map(|name| format!("species.e.{name}={{min=-9,max=9,points=36}}"))
            .join(" ");
        format!(
            "{axes} grid.x.points=2 output.modes=[] time.end={end} species.e.f=exp(-((vx-({}))^2+(vy-({}))^2+(vz-({}))^2)/2)",
            u.x, u.y, u.z
        )
    };
    let exact = start(PLASMA, &gas(last)).mesh("f_e").unwrap();
    for settings in [
        format!(
            "{} field={{kind='none'}} scheme.time=strang time.dt=6",
            fields("external")
        ),
        format!("{} field.permittivity=1e20 time.dt=3", fields("external")),
        format!(
            "{} field.permittivity=1e20 scheme.time=lie time.dt=2",
            fields("field.initial")
        ),
    ] {
        let error = largest_distance(
            &finish(PLASMA, &format!("{} {settings}", gas(first)))
                .mesh("f_e")
                .unwrap(),
            &exact,
        );
        assert!(error < 2e-6, "{settings}: {error:e}");
    }
}

#[test]
fn a_fixed_oblique_field_keeps_idcs_order_and_agrees_with_a_splitting() {
    for field in [
        "external.Bx=0.6 external.By=0.4*cos(k*x) external.Bz=-0.5",
        "external.Bx=0.8",
        "external.By=0.8",
    ] {
        let case = format!(
            "{THIRD_AXIS} species.e.vx.points=25 field={{}} {field} time.end=0.1 \
             species.e.f=(1+0.2*cos(k*x))*exp(-((vx-0.3)^2+(vy+0.2)^2+(vz-0.4)^2)/2)/(2*pi)^1.5"
        );
        let exact = finish(PLASMA, &format!("{case} time.dt=0.05"))
            .mesh("f_e")
            .unwrap();
        let [long, short] = [0.05, 0.025].map(|dt| {
            largest_distance(
                &finish(PLASMA, &format!("{case} scheme.time=IDC3J2 time.dt={dt}"))
                    .mesh("f_e")
                    .unwrap(),
                &exact,
            )
        });
        assert!(
            long < 1e-6 && long / short > 7.0,
            "{field}: {long:e} {short:e}"
        );
    }
}
