use super::Simulation;
use crate::case::Case;
use crate::models::Tuning;
use crate::parallel::testing::on_ranks;
use crate::stepping::Span;

#[test]
fn a_trial_step_on_a_copy_leaves_no_trace() {
    on_ranks(&[3], |world| {
        for scheme in ["scheme.time=strang", "scheme.time=IDC3J3"] {
            let settings = [scheme, "time.dt=0.02", "grid.x.points=24"];
            let case = Case::load("configs/sheath.toml", &settings).unwrap();
            let [mut tried, mut undisturbed] =
                [(); 2].map(|()| Simulation::start(world, &case).unwrap());
            let method = tried.case.numerics.methods.space.reference();
            let mut tunings = [Tuning {
                scale: 8.0,
                methods: [method; _],
            }; 2];
            for _ in 0..10 {
                tried.solver.begin_trials();
                let span = Span::new(tried.time(), 0.013);
                for pieces in [0, 1] {
                    tried.solver.try_step(&mut tunings, span, pieces, pieces);
                }
                assert!(tried.solver.moments().sizes(0, [1.0, -1.0])[1] > 0.0);

                tried.step().unwrap();
                undisturbed.step().unwrap();
                assert_eq!(tried.measure(), undisturbed.measure());
            }
            for mesh in ["f_electrons", "f_ions"] {
                assert_eq!(tried.mesh(mesh).unwrap(), undisturbed.mesh(mesh).unwrap());
            }
        }
    });
}
