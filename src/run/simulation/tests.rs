use super::Simulation;
use crate::case::Case;
use crate::parallel::testing::on_ranks;
use crate::stepping::{Span, Vector};

#[test]
fn a_trial_step_on_a_copy_leaves_no_trace() {
    on_ranks(&[3], |world| {
        for scheme in ["scheme.time=strang", "scheme.time=IDC3J3"] {
            let settings = [scheme, "time.dt=0.02", "grid.x.points=24"];
            let case = Case::load("configs/sheath.toml", &settings).unwrap();
            let [mut tried, mut undisturbed] =
                [(); 2].map(|()| Simulation::start(world, &case).unwrap());
            let mut copy = tried.state().zeros_like();
            for _ in 0..10 {
                let (start, length) = (tried.time(), 0.013);
                copy.combine(0.0, &[(1.0, tried.state())]);
                std::mem::swap(tried.solver.state_mut(), &mut copy);
                tried.solver.step(Span::new(start, length));
                std::mem::swap(tried.solver.state_mut(), &mut copy);
                assert!(copy.losses[0][1] > tried.state().losses[0][1]);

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
