use vlasov_idc_kernels::simd::Simd;
use vlasov_idc_kernels::sweep::Reconstruction;
use vlasov_idc_kernels::sweep::walls::*;
use vlasov_idc_kernels::sweep::{SweepMethod, Sweeper};

const POINTS: usize = 20;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Absorbing,
    Inflow,
    Mirror,
    KinkedMirror,
}

/// Sweeps two lines of opposite speeds `count` times, and gives what has left them.
fn sweep(
    lines: &mut [Vec<f64>; 2],
    method: SweepMethod,
    kinds: [Kind; 2],
    cells: f64,
    count: usize,
) -> f64 {
    let mut sweeper = Sweeper::new(
        Simd::chosen(),
        method,
        &[vec![WallSweeper::longest_line(POINTS)]],
    );
    let (mut walls, mut lost) = (WallSweeper::new(method, POINTS), 0.0);
    for _ in 0..count {
        let edges = lines
            .each_ref()
            .map(|line| [line.clone(), line.iter().rev().copied().collect()]);
        for (row, line) in lines.iter_mut().enumerate() {
            let outside = [0, 1].map(|side| match kinds[side] {
                Kind::Absorbing => Outside::Nothing,
                Kind::Inflow => Outside::Inflow([0.0; 2]),
                Kind::Mirror => Outside::Mirror(&edges[1 - row][side]),
                Kind::KinkedMirror => Outside::KinkedMirror(&edges[1 - row][side]),
            });
            lost += walls
                .shift(&mut sweeper, line, [cells, -cells][row], outside)
                .iter()
                .sum::<f64>();
        }
    }
    lost
}

/// Noise holds every mode, and the one that grows fastest would soon be all that is left.
#[test]
fn no_mode_grows_and_no_mass_is_lost_at_any_wall_and_shift() {
    use Kind::*;
    let mut rng = fastrand::Rng::with_seed(24);
    let sum = |lines: &[Vec<f64>; 2], power| {
        lines
            .iter()
            .flatten()
            .map(|value| value.powi(power))
            .sum::<f64>()
    };
    let pairs = [
        [Absorbing; 2],
        [Inflow; 2],
        [Mirror; 2],
        [KinkedMirror; 2],
        [KinkedMirror, Inflow],
        [Mirror, KinkedMirror],
    ];
    for method in Reconstruction::all()
        .filter(|one| one.reach().is_some())
        .map(SweepMethod::new)
    {
        for kinds in pairs {
            for cells in (1..=20)
                .map(|step| 0.05 * f64::from(step))
                .chain((4..=16).map(|step| 0.3125 * f64::from(step)))
            {
                let mut lines = [(); 2].map(|()| (0..POINTS).map(|_| rng.f64() - 0.5).collect());
                let (mass, start) = (sum(&lines, 1), sum(&lines, 2));
                let lost = sweep(&mut lines, method, kinds, cells, 3000);
                let label = format!("{} {kinds:?} {cells}", method.sweep);
                assert!(sum(&lines, 2) <= start * (1.0 + 1e-9), "{label}");
                assert!((sum(&lines, 1) + lost - mass).abs() < 1e-11, "{label}");
            }
        }
    }
}
