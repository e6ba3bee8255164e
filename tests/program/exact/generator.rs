//! Draws a problem in units of the thermal speed, the plasma frequency and the density, and writes it in
//! others. To add physics, add a function to [`KINDS`].

use std::f64::consts::TAU;

use fastrand::Rng;

use super::hermite::density_wave;
use crate::support::Run;

const KINDS: [fn(&mut Rng, &mut Problem); 7] =
    [source, drift, wave, stream, sound, cloud, fast_wave];

pub struct Drawn {
    pub text: String,
    pub answer: f64,
    pub tolerance: f64,
    pub measure: Box<dyn Fn(&Run) -> f64>,
}

/// Its formulas have the constants `T`, `V` and `N` for the units, and `M` for a Maxwellian.
struct Problem {
    rate: f64,
    amplitude: f64,
    has_field: bool,
    permittivity: f64,
    points: usize,
    length: f64,
    end: f64,
    /// The density at the start.
    start: String,
    /// Further keys of the species `e`, and further tables.
    keys: String,
    /// Further keys of the field.
    law: String,
    /// The part of its length that a wave has moved by at the end.
    travel: f64,
    measure: Measure,
    answer: f64,
    /// If not a hundredth of the answer.
    tolerance: Option<f64>,
}

#[derive(Clone, Copy)]
enum Measure {
    Density,
    Drift,
    RelativeDrift,
    Wave,
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.f64())
}

fn lenard_bernstein(rate: f64) -> String {
    format!(
        "collisions = {{ operator = 'lenard-bernstein', thermal_speed = 'V', frequency = '{rate}/T' }}"
    )
}

/// A uniform plasma whose source reads its density.
fn source(rng: &mut Rng, problem: &mut Problem) {
    let (r, seed) = (problem.rate, problem.amplitude);
    let delay = f64::from(rng.bool()) * between(rng, 0.1, 5.0);
    let t = (between(rng, 0.3, 3e3) / r).min(if problem.points > 1 { 20.0 } else { 300.0 });
    let (gain, loss, answer) = match rng.u8(0..5) {
        0 => ("0".into(), "density/N", 1.0 / (1.0 + r * t)),
        1 => (
            "0".into(),
            "(density/N)^2*temperature/V^2",
            (1.0 + 2.0 * r * t).powf(-0.5),
        ),
        2 => ("max(0, 2 - density/N)".into(), "0", 2.0 - (-r * t).exp()),
        3 => {
            problem.start = format!("{seed:e}");
            (
                "density/N".into(),
                "density/N",
                1.0 / (1.0 + (1.0 / seed - 1.0) * (-r * t).exp()),
            )
        }
        _ => {
            // From a density of 2 on, it is Riccati's equation with the roots 1 ± root.
            let gain = between(rng, 1e-2, 1.0);
            let (root, later) = ((1.0 + gain).sqrt(), r * t - 1.0 / gain);
            let tanh = (root * later).tanh();
            let above = 1.0 + root * (1.0 + root * tanh) / (root + tanh);
            let answer = if later > 0.0 {
                above
            } else {
                1.0 + gain * r * t
            };
            (gain.to_string(), "max(0, density/N - 2)", answer)
        }
    };
    let factor = format!("{r}/T*(t >= {delay}*T)");
    problem.keys = format!("source = {{ gain = '{factor}*{gain}*M', loss = '{factor}*{loss}' }}");
    (problem.end, problem.answer, problem.measure) = (delay + t, answer, Measure::Density);
}

/// A force against the friction of a background, of a source, or of another species.
fn drift(rng: &mut Rng, problem: &mut Problem) {
    let (r, kind) = (problem.rate, rng.u8(0..3));
    // Friction between species heats them, so their drift stays slow.
    let drift = problem.amplitude * [1.0, 0.3, 0.02][usize::from(kind)];
    problem.end = (between(rng, 0.3, 1e4).min(100.0 / problem.amplitude) / r).min(20.0);
    let mut decay = r;
    problem.measure = Measure::Drift;
    problem.keys = match kind {
        0 => lenard_bernstein(r),
        1 => format!("source = {{ gain = '{r}/T*M', loss = '{r}/T' }}"),
        _ => {
            let mass = *rng.choice(&[1.0, 16.0, 1836.0]).unwrap();
            (decay, problem.measure) = (0.5 * r * (1.0 + 1.0 / mass), Measure::RelativeDrift);
            format!(
                "collisions = {{ frequency = '{r}/T', with = {{ i = '{r}/T/N' }} }}
[species.i]
charge = 1
mass = {mass}
v = {{ min = '-8*V/sqrt({mass})', max = '8*V/sqrt({mass})', points = 48 }}
f = 'N/V*sqrt({mass}/(2*pi))*exp(-{mass}*(v/V)^2/2)'"
            )
        }
    };
    problem.keys += &format!("\n[external]\nEx = '{:e}*V/T'", drift * r);
    // The force on the ions, and their recoil, scale the difference as they scale the decay.
    let steady = if kind == 2 { -2.0 * drift } else { -drift };
    problem.answer = steady * -(-decay * problem.end).exp_m1();
}

/// A linear wave under collisions.
fn wave(rng: &mut Rng, problem: &mut Problem) {
    let (r, k) = (problem.rate, between(rng, 0.03, 0.6));
    problem.amplitude = problem.amplitude.min(1e-3);
    (problem.points, problem.length) = (24, TAU / k);
    problem.end = between(rng, 2.0, 10.0) * r.clamp(1.0, 6.0);
    problem.start = format!("(1 + {:e}*cos({k}*x/V/T))", problem.amplitude);
    (problem.keys, problem.measure) = (lenard_bernstein(r), Measure::Wave);
    problem.answer = density_wave(k, r, problem.has_field.into(), problem.end);
    // Stiff collisions let it change but little, and it is the change that counts.
    problem.tolerance = Some(0.01 * (1.0 - problem.answer).abs().min(1.0) + 2e-5);
}

/// A linear wave in a plasma that drifts, on cells of 0.1 to 50 Debye lengths.
fn stream(rng: &mut Rng, problem: &mut Problem) {
    let (cell, drift) = (between(rng, 0.1, 50.0), 4.0 * rng.f64() - 2.0);
    problem.amplitude = problem.amplitude.min(1e-4);
    (problem.points, problem.length, problem.has_field) = (24, 24.0 * cell, true);
    let k = TAU / problem.length;
    problem.end = between(rng, 1.0, 5.0) * (1.0 / k).min(100.0);
    problem.start = format!(
        "(1 + {:e}*cos({k}*x/V/T))*exp({drift}*(v/V - {drift}/2))",
        problem.amplitude
    );
    (problem.travel, problem.measure) = (drift * problem.end / problem.length, Measure::Wave);
    (problem.answer, problem.tolerance) = (density_wave(k, 0.0, 1.0, problem.end), Some(0.01));
}

/// A linear wave among Boltzmann particles of the other charge, at any ratio of the temperatures.
fn sound(rng: &mut Rng, problem: &mut Problem) {
    let (k, hotter) = (between(rng, 0.01, 0.6), between(rng, 0.1, 1e3));
    problem.amplitude = problem.amplitude.min(1e-4);
    (problem.points, problem.length, problem.has_field) = (24, TAU / k, true);
    problem.end = between(rng, 1.0, 4.0) * (1.0 / k).min(30.0);
    problem.start = format!("(1 + {:e}*cos({k}*x/V/T))", problem.amplitude);
    problem.law =
        format!("field.boltzmann = {{ temperature = '{hotter}*V^2', density = 'N', charge = 1 }}");
    problem.answer = density_wave(k, 0.0, k * k / (k * k + 1.0 / hotter), problem.end);
    (problem.measure, problem.tolerance) = (Measure::Wave, Some(0.01));
}

/// An isolated cloud in a harmonic well, whose centre swings as if it had no charge.
fn cloud(rng: &mut Rng, problem: &mut Problem) {
    let (frequency, offset) = (between(rng, 1.0, 1e3), problem.amplitude.clamp(1e-4, 0.5));
    (problem.points, problem.length, problem.has_field) = (64, 20.0 / frequency, true);
    let phase = between(rng, 1.0, 10.0);
    let place = format!("({frequency}*x/V/T - 10)");
    problem.start = format!("exp(-({place} - {offset})^2/2)");
    problem.law = "field.boundary = 'isolated'".into();
    problem.keys = format!("[external]\nEx = '{frequency}*{place}*V/T'");
    (problem.end, problem.measure) = (phase / frequency, Measure::Drift);
    (problem.answer, problem.tolerance) = (-offset * phase.sin(), Some(0.01 * offset));
}

/// A wave that relativistic particles carry apart, with or without light that makes them heavier.
fn fast_wave(rng: &mut Rng, problem: &mut Problem) {
    let (light, k) = (between(rng, 2.0, 1e3), between(rng, 0.03, 3.0));
    // With no force to speak of, a uniform A stays as it is.
    let quiver = f64::from(rng.bool()) * between(rng, 0.01, 10.0);
    (problem.points, problem.length, problem.has_field) = (24, TAU / k, true);
    (problem.end, problem.permittivity) = (between(rng, 0.3, 2.0) * quiver.hypot(1.0) / k, 1e12);
    problem.start = format!("(1 + {:e}*cos({k}*x/V/T))", problem.amplitude);
    problem.law = format!("relativistic = true\nfield.light_speed = '{light}*V'");
    if quiver > 0.0 {
        problem.law += &format!("\nfield.kind = 'laser'\nfield.initial.Az = '{quiver}*{light}*V'");
    }
    let term = |u: f64| {
        (-0.5 * u * u).exp() * (k * problem.end * u / (u / light).hypot(quiver.hypot(1.0))).cos()
    };
    problem.answer = (-800..800)
        .map(|step| term(0.01 * f64::from(step)))
        .sum::<f64>()
        * 0.01
        / TAU.sqrt();
    (problem.measure, problem.tolerance) = (Measure::Wave, Some(0.01));
}

pub fn draw(rng: &mut Rng) -> Drawn {
    let mut problem = Problem {
        rate: between(rng, 0.1, 1e4),
        amplitude: between(rng, 1e-7, 1.0),
        has_field: rng.bool(),
        permittivity: 1.0,
        points: *rng.choice(&[1, 8, 16]).unwrap(),
        length: between(rng, 10.0, 300.0),
        end: 0.0,
        start: "1".into(),
        keys: String::new(),
        law: String::new(),
        travel: 0.0,
        measure: Measure::Density,
        answer: 0.0,
        tolerance: None,
    };
    rng.choice(KINDS).unwrap()(rng, &mut problem);
    let is_plain = rng.bool();
    let [time, speed, density] =
        [12, 8, 20].map(|most| 10f64.powi(if is_plain { 0 } else { rng.i32(-most..=most) }));
    let Problem {
        points,
        length,
        end,
        start,
        keys,
        law,
        amplitude,
        measure,
        travel,
        ..
    } = problem;
    let field = if problem.has_field {
        format!("permittivity = '{:e}*N*T^2'", problem.permittivity)
    } else {
        "kind = 'none'".into()
    };
    let text = format!(
        "model = 'vlasov'
constants = {{ T = {time:e}, V = {speed:e}, N = {density:e} }}
grid.x = {{ min = 0, max = '{length}*V*T', points = {points} }}
field.{field}
{law}
scheme = {{ time = 'auto', space = 'auto' }}
time.end = '{end}*T'
output = {{ history_every = 1e9, meshes = ['density'] }}
[species.e]
charge = -1
mass = 1
v = {{ min = '-8*V', max = '8*V', points = 64 }}
f = '{start}*M'
{keys}
"
    );
    let measure = move |run: &Run| {
        let drift = |name: &str| {
            run.last(&format!("momentum_{name}")) / run.last(&format!("mass_{name}")) / speed
        };
        let profile = run.last_meshes()["density_e"].clone() / density;
        let wave = |(point, n): (usize, &f64)| {
            (n - 1.0) * (TAU * (point as f64 / points as f64 - travel)).cos()
        };
        match measure {
            Measure::Density => profile.mean().unwrap(),
            Measure::Drift => drift("e"),
            Measure::RelativeDrift => drift("e") - drift("i"),
            Measure::Wave => {
                2.0 * profile.iter().enumerate().map(wave).sum::<f64>() / points as f64 / amplitude
            }
        }
    };
    Drawn {
        text: text.replace("*M", "*N/V*exp(-(v/V)^2/2)/sqrt(2*pi)"),
        answer: problem.answer,
        tolerance: problem.tolerance.unwrap_or(0.01 * problem.answer.abs()),
        measure: Box::new(measure),
    }
}
