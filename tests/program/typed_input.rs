//! Case files as people save and type them.

use crate::support::*;

const CLEAN: &str = r#"# Température – 5 °C
model = "guiding-center"
[constants]
alpha = 0.001
k = 0.5
[grid]
x = { min = -1, max = "4*pi - 1", points = 16 }
y = { min = 0, max = "2*pi", points = 16 }
[initial]
rho = "sin(y) - 1e-1*alpha*cos(k*x)"
[scheme]
time = "IDC-Strang3J1"
space = "weno5"
[time]
end = 0.5
"#;

#[test]
fn every_spelling_gives_the_bits_of_a_clean_file() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{CLEAN}");
    let mut variants = vec![
        marked.clone().into_bytes(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
    ];
    for (clean, typed) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" = ", "\u{a0}=\u{a0}"),
        ("guiding-center", "Guiding-Centre"),
        ("IDC-Strang3J1", "idc-STRANG3j1"),
        ("weno5", "WENO5"),
        ("16", "16.0"),
        ("16", "\"2^4\""),
        ("0.001", "1d-3"),
        ("0.001", "\"1.D-3\""),
        ("1e-1", "1d-1"),
        ("0.5", ".5"),
        ("-1,", "−1,"),
        (" - ", " − "),
        ("*pi", "×π"),
        ("\"2*pi\"", "2×π"),
    ] {
        assert!(CLEAN.contains(clean));
        variants.push(CLEAN.replace(clean, typed).into_bytes());
    }
    let sandbox = Sandbox::new();
    sandbox.write("clean.toml", CLEAN);
    let clean = sandbox.run(0, "clean", "clean.toml");
    for (index, variant) in variants.iter().enumerate() {
        sandbox.write("typed.toml", variant);
        sandbox
            .run(0, &index.to_string(), "typed.toml")
            .assert_same_bits(&clean);
    }
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let sandbox = Sandbox::new();
    sandbox.write("mes cas/écoulement à 2 %.toml", CLEAN);
    for end in ["time.end=0.5", "time.end=1"] {
        Outcome::of(
            sandbox
                .command(2, &format!("run --resume {end}"))
                .arg("mes cas/écoulement à 2 %.toml"),
        )
        .expect(0);
    }
    assert_eq!(
        Run(sandbox.path("runs/écoulement à 2 %"))
            .series("snapshots")
            .len(),
        3
    );
}
