//! The commands `plot` and `fit`.

use std::fs::{self, File};

use crate::support::*;

struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn open(sandbox: &Sandbox, name: &str) -> Self {
        let mut reader = png::Decoder::new(File::open(sandbox.path(name)).unwrap())
            .read_info()
            .unwrap();
        let mut bytes = vec![0; reader.output_buffer_size()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self {
            width,
            pixels: bytes.as_chunks().0.to_vec(),
        }
    }

    fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.pixels[y * self.width + x]
    }

    /// The left, top, right and bottom edges of the first frame, found as the first long black
    /// lines.
    fn frame(&self) -> [usize; 4] {
        let is_black = |x, y| self.at(x, y) == [0; 3];
        let corner = self
            .pixels
            .windows(100)
            .position(|run| run.iter().all(|pixel| *pixel == [0; 3]))
            .unwrap();
        let (start, top) = (corner % self.width, corner / self.width);
        let mut sides = (start..self.width).filter(|&x| (top..top + 100).all(|y| is_black(x, y)));
        let (left, right) = (sides.next().unwrap(), sides.next().unwrap());
        [
            left,
            top,
            right,
            (top + 1..)
                .find(|&y| (left..right).all(|x| is_black(x, y)))
                .unwrap(),
        ]
    }

    /// The centre of the pixels in the frame that are `wanted`, as fractions of its width and,
    /// upwards, its height.
    fn centre_of(&self, wanted: fn([u8; 3]) -> bool) -> [f64; 2] {
        let [left, top, right, bottom] = self.frame();
        let inside = (top + 1..bottom).flat_map(|y| (left + 1..right).map(move |x| (x, y)));
        let found: Vec<_> = inside
            .filter(|&(x, y)| wanted(self.at(x, y)))
            .map(|(x, y)| [x - left, bottom - y].map(|pixels| pixels as f64 - 0.5))
            .collect();
        let sizes = [right - left - 1, bottom - top - 1];
        [0, 1].map(|side| {
            found.iter().map(|place| place[side]).sum::<f64>() / (found.len() * sizes[side]) as f64
        })
    }

    /// Whether anything is drawn on the outermost pixels.
    fn is_clipped(&self) -> bool {
        let rows: Vec<_> = self.pixels.chunks(self.width).collect();
        let sides = rows.iter().flat_map(|row| [&row[0], &row[self.width - 1]]);
        rows[0]
            .iter()
            .chain(rows[rows.len() - 1])
            .chain(sides)
            .any(|pixel| *pixel != [255; 3])
    }
}

fn is_yellow([red, green, blue]: [u8; 3]) -> bool {
    red > 180 && green > 200 && blue < 80
}

fn plots(sandbox: &Sandbox, run: &str) -> Vec<String> {
    let mut names: Vec<_> = sandbox
        .names(&format!("{run}/plots"))
        .iter()
        .map(|path| path.file_name().unwrap().to_str().unwrap().to_owned())
        .collect();
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    for name in names.iter().filter(|name| name.ends_with(".png")) {
        assert!(
            !Picture::open(sandbox, &format!("{run}/plots/{name}")).is_clipped(),
            "{name}"
        );
    }
    names
}

#[test]
fn an_off_centre_blob_is_drawn_where_it_is() {
    let square = "grid.x.min=0 grid.x.max=10 time.end=0";
    let plasma =
        format!("@weak-landau {square} grid.v.min=-5 grid.v.max=5 initial.f=exp(-(x-2)^2-(v-3)^2)");
    for (line, file, cells) in [
        (plasma.clone(), "f", [64.0, 256.0]),
        // This one is read in several pieces, and has more points than pixels.
        (
            format!("{plasma} grid.x.points=1500 grid.v.points=1100"),
            "f",
            [1500.0, 1100.0],
        ),
        (
            format!("@shear-layer {square} grid.y.max=5 initial.omega=exp(-4*(x-2)^2-4*(y-4)^2)"),
            "omega",
            [128.0, 128.0],
        ),
        (
            format!(
                "@landau-2d2v {square} grid.vx.min=-5 grid.vx.max=5 initial.f=exp(-(x-2)^2/2-(vx-3)^2/2-vy^2) output.meshes=['f']"
            ),
            "f_x_vx",
            [32.0, 32.0],
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(0, "run", &line);
        sandbox.call(0, "plot run").expect(0);
        let centre =
            Picture::open(&sandbox, &format!("run/plots/{file}_00000000.png")).centre_of(is_yellow);
        // A picture starts half a cell before the first point.
        [0.2, 0.8]
            .into_iter()
            .enumerate()
            .for_each(|(side, place)| assert_near(centre[side], place + 0.5 / cells[side], 0.008));
    }
}

#[test]
fn signed_data_are_white_at_zero() {
    let sandbox = Sandbox::new();
    sandbox.run(
        0,
        "run",
        "@vortex-patch initial.omega=2*(x<1)*(y<1)-(x>5)*(y>5) time.end=0",
    );
    sandbox.call(0, "plot run").expect(0);
    let picture = Picture::open(&sandbox, "run/plots/omega_00000000.png");
    let [left, top, right, bottom] = picture.frame();
    let [positive, zero, negative] = [
        (left + 9, bottom - 9),
        (left + 9, top + 9),
        (right - 9, top + 9),
    ]
    .map(|(x, y)| picture.at(x, y));
    assert!(
        positive[0] > 2 * positive[2]
            && zero.iter().all(|&part| part > 230)
            && negative[2] > negative[0] + 60
    );
}

#[test]
fn a_run_gets_every_kind_of_picture_and_an_animation() {
    let (sandbox, line) = (
        Sandbox::new(),
        "@weak-landau grid.x.points=16 scheme.time=strang time.dt=0.1 time.end=12",
    );
    sandbox.run(0, "a", &format!("{line} output.snapshot_interval=6"));
    sandbox.run(0, "b", &format!("{line} constants.alpha=0.3"));
    sandbox.write("a/plots/mine.txt", "");
    sandbox.call(2, "plot a").expect(0);
    let expected = "cuts_f.png delta_f.gif delta_f_00000000.png delta_f_00000060.png delta_f_00000120.png f.gif f_00000000.png f_00000060.png f_00000120.png field_energy.png invariants.png mine.txt modes.png profiles.png";
    assert_eq!(plots(&sandbox, "a").join(" "), expected);
    assert_eq!(
        gif::Decoder::new(File::open(sandbox.path("a/plots/f.gif")).unwrap())
            .unwrap()
            .into_iter()
            .count(),
        3
    );

    let has_second_colour = |name: &str| {
        Picture::open(&sandbox, &format!("a/plots/{name}"))
            .pixels
            .contains(&[0xff, 0x7f, 0x0e])
    };
    let overlaid = ["field_energy.png", "invariants.png", "cuts_f.png"];
    assert!(!overlaid.into_iter().any(has_second_colour));
    sandbox.call(0, "plot a b --from 2").expect(0);
    assert!(
        overlaid.into_iter().all(has_second_colour) && plots(&sandbox, "a").join(" ") == expected
    );

    sandbox.run(0, "a", &format!("{line} --overwrite"));
    assert_eq!(plots(&sandbox, "a"), ["mine.txt"]);
}

#[test]
fn degenerate_and_unfinished_runs_plot_without_error() {
    for line in [
        "@weak-landau initial.f=0 time.end=0.1",
        "@weak-landau initial.f=1 time.end=0",
        "@weak-landau constants.alpha=0 time.end=0.1 output.meshes=['E']",
        "@shear-layer initial.omega=-3 time.end=0.1",
        "@shear-layer initial.omega=1e-30*sin(y) grid.x.max=900 time.end=0.1 output.meshes=['u']",
        "@ion-acoustic time.end=1",
        "@landau-3d3v time.end=0.1",
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(0, "run", line);
        assert!(
            sandbox.call(0, "plot run").expect(0).warnings().is_empty()
                && plots(&sandbox, "run").len() >= 3,
            "{line}"
        );
    }
    let sandbox = Sandbox::new();
    let snapshots = sandbox
        .run(0, "run", "@weak-landau time.end=0.1")
        .series("snapshots");
    fs::write(&snapshots[1], "half").unwrap();
    for history in [sandbox.read("run/history.csv") + "9,0.2,0.0", String::new()] {
        sandbox.write("run/history.csv", history);
        assert_eq!(sandbox.call(0, "plot run").expect(0).warnings().len(), 1);
    }
    sandbox.call(0, "plot absent").fails(2, &["history.csv"]);
}

#[test]
fn a_snapshot_larger_than_memory_is_plotted() {
    let sandbox = Sandbox::new();
    sandbox.run(
        0,
        "run",
        "@weak-landau grid.x.points=4096 grid.v.points=4096 scheme.time=lie time.end=0",
    );
    // 80 MB for data, against the snapshot's 134.
    Outcome::of(sandbox.timed("bash").args([
        "-c",
        r#"ulimit -d 80000 && exec "$0" plot run"#,
        PROGRAM,
    ]))
    .expect(0);
    assert!(plots(&sandbox, "run").contains(&"f_00000000.png".into()));
}

#[test]
fn fit_gives_the_rates_of_theory_with_the_default_scheme() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "landau", "@weak-landau constants.alpha=1e-5");
    for options in ["--from 5 --to 30", "--from 10 --to 25 --column mode_1"] {
        let outcome = sandbox.call(0, &format!("fit landau {options} --json"));
        assert!(outcome.warnings().is_empty());
        let fit = outcome.json();
        assert_near(fit["growth_rate"].as_f64().unwrap(), -0.15336, 1e-4);
        assert_near(fit["frequency"].as_f64().unwrap(), 1.41566, 1e-4);
        assert!(fit["growth_rate_uncertainty"].as_f64().unwrap() < 1e-4);
    }
    sandbox.run(
        0,
        "beams",
        "@two-stream-2 constants.alpha=1e-7 grid.x.points=32",
    );
    let fit = sandbox.call(0, "fit beams --from 20 --to 40 --json").json();
    assert_near(fit["growth_rate"].as_f64().unwrap(), 0.25925, 1e-3);
    assert_eq!(
        (fit["frequency"].as_f64(), fit["to"].as_f64()),
        (Some(0.0), Some(40.0))
    );

    sandbox
        .call(0, "fit landau --from 10 --to 13")
        .expect(0)
        .says(&["too few peaks"]);
    sandbox
        .call(0, "fit landau --from 50 --to 60")
        .fails(2, &["0 samples"]);
    sandbox
        .call(0, "fit landau --column mode1")
        .fails(2, &["did you mean `mode_1`"]);
    sandbox.run(
        0,
        "coarse",
        "@weak-landau grid.x.points=16 grid.v.points=24",
    );
    sandbox
        .call(0, "fit coarse --from 5 --to 30")
        .expect(0)
        .says(&["recurrence time 24.0"]);
}
