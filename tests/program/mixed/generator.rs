//! Draws small, valid cases that mix all features.

use fastrand::Rng;
use vlasov_idc::Case;

/// A case in units of time `T`, length `L` and of its unknown, `F`.
pub struct Drawn {
    pub text: String,
    pub meshes: Vec<&'static str>,
    /// Whether `mass` and what walls have lost add up to a constant.
    pub is_balanced: bool,
    pub is_flow: bool,
    /// A splitting converges once its steps are far shorter than this.
    pub time_scale: f64,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn sometimes(rng: &mut Rng, chance: f64, lines: &[&str]) -> String {
    if rng.f64() < chance {
        format!("{}\n", pick(rng, lines))
    } else {
        String::new()
    }
}

fn draw_scheme(rng: &mut Rng) -> String {
    let times = [
        "IDC3J3",
        "IDC2J1",
        "IDC-Strang3J1",
        "lie",
        "strang",
        "split4",
        "split6",
        "auto",
    ];
    let spaces = [
        "weno3",
        "weno5",
        "weno7",
        "linear5",
        "linear7",
        "monotone5",
        "monotone7",
        "monotone9",
        "fourier",
        "auto",
    ];
    let steps = [
        "time.cfl = 0.3",
        "time.tolerance = 1e-4",
        "time.dt = '0.013*T'",
    ];
    format!(
        "scheme.time = '{}'\nscheme.space = {}\ntime.end = '0.5*T'\n{}{}{}",
        pick(rng, &times),
        match [pick(rng, &spaces), pick(rng, &spaces)] {
            [x, v] if rng.f64() < 0.3 => format!("{{ x = '{x}', v = '{v}' }}"),
            [both, _] => format!("'{both}'"),
        },
        sometimes(rng, 0.1, &["scheme.positive = true"]),
        sometimes(rng, 0.6, &steps),
        sometimes(rng, 0.3, &["parallel.exchange = 'halo'"]),
    )
}

fn draw_flow(rng: &mut Rng) -> Drawn {
    let mut text = "model = 'euler'
constants = { T = 1, L = 1, F = '1/T' }
grid.x = { min = 0, max = '2*pi*L', points = 40 }
grid.y = { min = 0, max = '2*pi*L', points = 36 }
initial.omega = 'F*(sin(x/L + 0.3)*cos(y/L + 0.1) + 0.4*cos(2*y/L + x/L + 1))'
"
    .to_owned();
    text += &draw_scheme(rng);
    text += &sometimes(
        rng,
        0.4,
        &[
            "flow.viscosity = '0.05*L^2/T'",
            "flow.viscosity = '1e-3*L^4/T'\nflow.viscosity_order = 2",
        ],
    );
    text += &sometimes(rng, 0.3, &["flow.drag = '0.5/T'"]);
    text += &sometimes(
        rng,
        0.4,
        &[
            "flow.forcing = 'F/T*sin(y/L)*cos(3*t/T)'",
            "flow.forcing = 'F/T*sin(x/L)*(t > 0.21*T)'",
        ],
    );
    text += &sometimes(
        rng,
        0.3,
        &[
            "flow.random_forcing = { wavenumber = '2/L', power = '0.3*L^4/T^3', interval = '0.13*T' }",
        ],
    );
    text += &sometimes(rng, 0.2, &["flow.mean_velocity = ['0.5*L/T', '-L/T']"]);
    text += &sometimes(rng, 0.3, &["flow.beta = '2/(L*T)'"]);
    text += &sometimes(rng, 0.3, &["flow.screening_length = '0.7*L'"]);
    if rng.f64() < 0.4 {
        text = text.replace(
            "omega = 'F*",
            "omega = 'F*exp(-2*((x/L - 3)^2 + (y/L - 3)^2))*",
        ) + "flow.boundary = 'isolated'\n";
        text += &sometimes(rng, 0.5, &["flow.wall_radius = '10*L'"]);
    }
    Drawn {
        text,
        meshes: vec!["omega"],
        is_balanced: false,
        is_flow: true,
        time_scale: 1.0,
    }
}

fn draw_light(rng: &mut Rng, axes: usize) -> String {
    let mut text = "field.kind = 'electromagnetic'\nfield.light_speed = '9*V'\nfield.permittivity = '3*N*T^2'\n".to_owned();
    text += &sometimes(
        rng,
        0.7,
        &[
            "field.initial.Bz = '0.5*sin(x/L/2 + 0.2)/T'",
            "field.initial.Ey = 'V/T*cos(x/L + 0.3)'",
        ],
    );
    text += &sometimes(
        rng,
        0.4,
        &[
            "external.Jy = 'N*V*sin(x/L/2 - 3*t/T)'",
            "external.Jx = 'N*V*(t > 0.21*T)'",
            "external.Jx = 'N*V*sin(x/L/2 - t/T)'",
        ],
    );
    text += &sometimes(rng, 0.3, &["field.conductivity = '2*N*T*(1 + cos(x/L/2))'"]);
    if axes > 2 {
        text += &sometimes(
            rng,
            0.5,
            &[
                "field.initial.By = '0.3*cos(x/L/2)/T'",
                "external.Jz = 'N*V*cos(x/L/2)*t/T'",
            ],
        );
    }
    text
}

fn draw_laser(rng: &mut Rng) -> String {
    "field.kind = 'laser'\nfield.permittivity = '3*N*T^2'\nfield.initial.Ay = '2*V*exp(-(x/L - 6)^2/4)'\n".to_owned() + &sometimes(rng, 0.5, &["field.initial.Ez = 'V/T*exp(-(x/L - 5)^2/3)'"])
}

fn draw_plasma(rng: &mut Rng) -> Drawn {
    let (axes, points): (&[_], _) = match rng.f64() {
        ..0.62 => (&["v"], 40),
        ..0.9 => (&["vx", "vy"], 24),
        _ => (&["vx", "vy", "vz"], 14),
    };
    let has_light = axes.len() > 1 && rng.bool();
    let has_walls = !has_light && rng.bool();
    let mut text = format!(
        "model = 'vlasov-poisson'
constants = {{ T = 1, L = 1, F = 1, V = 'L/T', N = 'F*V^{}' }}
grid.x = {{ min = 0, max = '4*pi*L', points = {}{} }}
",
        axes.len(),
        pick(rng, &[24, 27, 32]),
        if has_walls {
            ", boundary = 'walls'"
        } else {
            ""
        },
    );
    text += &draw_scheme(rng);
    let (v, squares) = (
        axes[0],
        axes.iter()
            .map(|axis| format!("({axis}/V)^2"))
            .collect::<Vec<_>>(),
    );
    let bell = &format!(
        "F*exp(-({})/2)/(2*pi)^({}/2)",
        squares.join(" + "),
        axes.len()
    );
    let has_laser = axes.len() == 1 && !has_walls && rng.f64() < 0.3;
    if has_laser || rng.f64() < 0.3 {
        text += "relativistic = true\n";
        text += if has_light {
            ""
        } else {
            "field.light_speed = '3*V'\n"
        };
    }
    text += &if has_light {
        draw_light(rng, axes.len())
    } else if has_laser {
        draw_laser(rng)
    } else {
        let kinds = [
            "field.permittivity = '3*N*T^2'\n",
            "field.permittivity = '3*N*T^2'\n",
            "field.kind = 'none'\n",
            "field.kind = 'gravity'\nfield.G = '0.02/(N*T^2)'\n",
        ];
        pick(rng, &kinds).into()
    };
    text += &sometimes(
        rng,
        0.3,
        &[
            "external.Ex = '0.3*V/T*sin(x/L/2 - t/T)'",
            "external.Ex = '0.5*V/T*(t > 0.21*T)'",
        ],
    );
    if axes.len() > 2 {
        text += &sometimes(
            rng,
            0.7,
            &[
                "external.Bx = '0.7/T'",
                "external.By = '0.6*sin(x/L/2 + 1)/T'",
                "external.Bx = '0.4/T'\nexternal.By = '-0.5/T'",
            ],
        );
    }
    if axes.len() > 1 {
        text += &sometimes(
            rng,
            0.7,
            &[
                "external.Bz = '1/T'",
                "external.Bz = '(1 + 0.3*cos(x/L/2))/T'",
            ],
        );
    }
    if has_walls {
        text += &sometimes(
            rng,
            0.4,
            &[
                "walls.left.field = 0",
                "walls.left.potential = '2*V^2'",
                "walls.right.potential = 'V^2*sin(t/T)'",
            ],
        );
        for side in ["left", "right"] {
            let inflow = format!("walls.{side}.inflow = {{ e = '{bell}*(1 + 0.5*sin(t/T))' }}");
            text += &sometimes(
                rng,
                0.75,
                &[
                    &inflow,
                    &format!("walls.{side}.reflect = true"),
                    &format!("walls.{side}.reflect = true"),
                    &format!("walls.{side}.reflect = 0.4"),
                    &format!("walls.{side}.inflow = {{ e = '{bell}*outflow_{side}/(N*V)' }}"),
                ],
            );
        }
    }
    let (count, mut is_balanced) = (1 + usize::from(rng.f64() < 0.3), true);
    // A pairing that is refused is drawn anew, but a neutral plasma would leave them nothing to neutralise.
    if count == 1 {
        text += &sometimes(
            rng,
            0.25,
            &["field.boltzmann = { temperature = '2*V^2', density = 'N', charge = 1 }"],
        );
    }
    if !has_walls && rng.f64() < if has_laser { 0.5 } else { 0.2 } {
        text += "field.boundary = 'isolated'\n";
        if has_laser {
            text += "laser.right.Ay = 'V*tanh(t/T)^6*sin(t/T)'\n";
        }
        if rng.bool() {
            (text, is_balanced) = (
                text.replace("max = '4*pi*L'", "max = '4*pi*L', boundary = 'zero'"),
                false,
            );
        }
    }
    for (name, charge, mass) in [("e", -1, 1), ("i", 1, 4)].into_iter().take(count) {
        text += &format!("[species.{name}]\nmass = {mass}\n");
        if !text.contains("gravity") {
            text += &format!("charge = {charge}\n");
        }
        for axis in axes {
            text += &format!("{axis} = {{ min = '-7*V', max = '7*V', points = {points} }}\n");
        }
        let shapes = [
            "(1 + 0.3*cos(x/L/2))",
            "exp(-(x/L - 6)^2/4)",
            "(1 + 0.1*cos(x/L/2))*exp(0.5*W)",
            "(1 + 0.2*sin(x/L/2)*tanh(W))",
        ];
        text += &format!("f = '{bell}*{}'\n", pick(rng, &shapes));
        if rng.f64() < 0.4 {
            text += &format!(
                "collisions.frequency = '{}/T'\n",
                pick(
                    rng,
                    &[
                        "0.1",
                        "(2 + cos(x/L/2))",
                        "1e3",
                        "density/N*(V^2/temperature)^1.5"
                    ]
                )
            );
            if name == "e" && count == 2 {
                text += &sometimes(
                    rng,
                    0.7,
                    &[
                        "collisions.with.i = '2/(N*T)'",
                        "collisions.with.i = 'V^2/temperature_i/(N*T)'",
                    ],
                );
            }
            text += &sometimes(
                rng,
                0.6,
                &[
                    "collisions.operator = 'bgk'",
                    "collisions.operator = 'lenard-bernstein'\ncollisions.thermal_speed = 'V'",
                ],
            );
        }
        let gain = format!("source.gain = '{bell}*exp(-(x/L - 6)^2/2)*(1 + sin(t/T))/T'");
        let ionisation = format!("source.gain = '{bell}*density_e/(N*T)'");
        let recycling = format!("source.gain = '{bell}*outflow_right/(N*L)'");
        let source = sometimes(
            rng,
            0.3,
            &[gain.as_str(), &ionisation, &recycling][..2 + usize::from(has_walls)],
        ) + &sometimes(
            rng,
            0.25,
            &[
                "source.loss = '0.5/T'",
                "source.loss = 'density/(N*T)'",
                "source.loss = '0.2*W^2/T'",
                "source.loss = '1e8*(abs(W) > 4.1)/T'",
            ],
        );
        is_balanced &= source.is_empty();
        text += &source;
    }
    // Left to themselves these take thousands of steps, which is too slow on several axes.
    let is_slow = axes.len() > 1 && (text.contains("'lie'") || text.contains("'1e3/T'"));
    if is_slow && !text.contains("time.cfl") && !text.contains("time.dt") {
        text = "time.dt = '0.013*T'\n".to_owned() + &text.replace("time.tolerance = 1e-4\n", "");
    }
    // Collisions refill the tail that a loss empties, and a splitting lets them do so only once a step.
    let has_stiff_drain = text.contains("'1e3/T'") && text.contains("'1e8*");
    Drawn {
        time_scale: if has_stiff_drain { 1e-3 } else { 1.0 },
        text: text.replace('W', &format!("({v}/V)")),
        meshes: ["f_e", "f_i"][..count].to_vec(),
        is_balanced,
        is_flow: false,
    }
}

/// A pairing that is refused is drawn anew.
pub fn draw(rng: &mut Rng) -> Drawn {
    loop {
        let drawn = if rng.f64() < 0.15 {
            draw_flow(rng)
        } else {
            draw_plasma(rng)
        };
        match Case::parse(&drawn.text, &[]) {
            Ok(_) => return drawn,
            Err(error) => assert!(error.to_string().contains("help: "), "{error}"),
        }
    }
}
