use std::f64::consts::PI;

use fastrand::Rng;

use super::*;

fn compile(text: &str) -> Result<Formula, Mistake> {
    parse(
        text,
        &["x"],
        &["gamma", "alpha"]
            .map(|name| (name.to_owned(), 0.25))
            .into(),
    )
}

fn at(text: &str, x: f64) -> f64 {
    compile(text)
        .unwrap_or_else(|mistake| panic!("{text}: {mistake:?}"))
        .evaluate(&[x], &mut Vec::new())
}

#[test]
fn formulas_read_as_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1*x", 1.5),
        ("1/2", 0.5),
        ("12/x/2", 2.0),
        ("1 - x - 1", -3.0),
        ("exp(-x^2/2)", exponential::exp(-4.5)),
        ("1 < x < 2", 0.0),
        ("1 < 2 < x <= 3", 1.0),
        ("x > 5 and x > 4 or x == 3", 1.0),
        ("not x > 5 and x != 3", 0.0),
        ("if(x < 0, sqrt(-x), 7)", 7.0),
        ("max(1, x, 2) + min(4, 5)", 7.0),
        ("gamma * gamma(x)", 0.5),
        ("sech(0) + erf(0) + abs(-2)", 3.0),
        ("−2×π + 1d-3 + .5 + 2.E+1", -2.0 * PI + 1e-3 + 0.5 + 20.0),
        ("1e−3", 1e-3),
    ] {
        assert_eq!(at(text, 3.0), expected, "{text}");
    }
}

#[test]
fn a_nan_survives_comparisons_and_extremes() {
    for text in [
        "sqrt(-x) < 1",
        "max(sqrt(-x), 1)",
        "if(sqrt(-x), 1, 2)",
        "sqrt(-x)^0",
        "sign(sqrt(-x))",
    ] {
        assert!(at(text, 1.0).is_nan(), "{text}");
    }
}

#[test]
fn mistakes_name_their_cause() {
    for (text, expected) in [
        ("2pi", "2*pi"),
        ("2π", "2*pi"),
        ("0,5", "decimal comma"),
        ("cos(0,5*x)", "decimal comma"),
        ("“x”", "curly quote"),
        ("alpah", "`alpha`"),
        ("Cos(x)", "`cos`"),
        ("alpha(x)", "alpha*("),
        ("(x", "never closed"),
        ("x)", "has no"),
        ("x +", "ends"),
        ("", "ends"),
        ("1.2.3", "not a number"),
        ("np.exp(x)", "exp(x) for np.exp(x)"),
        ("x.^2", "v^2 for"),
        ("e^x", "exp(...)"),
    ] {
        let Mistake { what, help } = compile(text).unwrap_err();
        assert!(
            format!("{what} {help}").contains(expected),
            "{text}: {what} {help}"
        );
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let nested =
        |open: &str, close: &str, depth| format!("{}x{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in [
        ("(", ")"),
        ("-", ""),
        ("1^", ""),
        ("abs(", ")"),
        ("1+2*(", ")"),
    ] {
        assert!(compile(&nested(open, close, MAX_DEPTH)).is_ok(), "{open}");
        for depth in [MAX_DEPTH + 1, 100_000] {
            assert!(
                compile(&nested(open, close, depth))
                    .unwrap_err()
                    .what
                    .contains("nested"),
                "{open}"
            );
        }
    }
    assert_eq!(at(&nested("x+", "", 200_000), 1.0), 200_001.0);
}

/// A random formula with only the brackets that it needs, its value at `x`, and how tightly it
/// binds.
fn random_formula(rng: &mut Rng, x: f64, depth: usize) -> (String, f64, u8) {
    let choice = rng.usize(0..if depth == 0 { 2 } else { 9 });
    let number = f64::from(rng.u8(1..20)) / 4.0;
    let mut part = |at_least: u8| {
        let (text, value, binding) = random_formula(rng, x, depth - 1);
        (
            if binding < at_least {
                format!("({text})")
            } else {
                text
            },
            value,
        )
    };
    let mut infix = |symbol: &str, [left, right, own]: [u8; 3], function: fn(f64, f64) -> f64| {
        let (left, right) = (part(left), part(right));
        (
            format!("{}{symbol}{}", left.0, right.0),
            function(left.1, right.1),
            own,
        )
    };
    match choice {
        0 => ("x".into(), x, 5),
        1 => (number.to_string(), number, 5),
        2 => infix(" + ", [1, 2, 1], |a, b| a + b),
        3 => infix("-", [1, 2, 1], |a, b| a - b),
        4 => infix("*", [2, 3, 2], |a, b| a * b),
        5 => infix(" /", [2, 3, 2], |a, b| a / b),
        6 => infix("^", [5, 3, 4], |a, b| functions::Binary::Power.apply(a, b)),
        7 => Some(part(3))
            .map(|(text, value)| (format!("-{text}"), -value, 3))
            .unwrap(),
        _ => Some(part(0))
            .map(|(text, value)| (format!("cos({text})"), value.cos(), 5))
            .unwrap(),
    }
}

#[test]
fn random_formulas_have_the_value_of_their_tree() {
    let mut rng = Rng::with_seed(13);
    for _ in 0..5000 {
        let x = 4.0 * rng.f64();
        let (text, expected, _) = random_formula(&mut rng, x, 5);
        let fixed = compile(&text)
            .unwrap()
            .with_fixed(|_| Some(x))
            .evaluate(&[], &mut Vec::new());
        for value in [at(&text, x), fixed] {
            assert!(
                value == expected || value.is_nan() && expected.is_nan(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_table_has_the_bits_of_single_values_and_bounds_hold_them() {
    let mut rng = Rng::with_seed(14);
    let unary = functions::UNARY
        .iter()
        .map(|(name, _)| format!("{name}(A)"));
    let binary = functions::BINARY
        .iter()
        .map(|(name, _)| format!("{name}(A, B)"));
    let others = [
        "A*B",
        "A/B",
        "A^3",
        "A^-2",
        "A^B",
        "A<B",
        "A==B",
        "A and B",
        "A or B",
        "if(A>0, B, -A)",
    ];
    let patterns: Vec<_> = unary
        .chain(binary)
        .chain(others.map(String::from))
        .collect();
    for _ in 0..4000 {
        let mut text = "A".to_owned();
        for _ in 0..3 {
            let inner = format!("({})", rng.choice(&patterns).unwrap());
            text = text.replacen(rng.choice(["A", "B"]).unwrap(), &inner, 1);
        }
        for name in ["A", "B"] {
            text = text.replace(
                name,
                rng.choice(["(x-t)", "(v*t)", "x", "t", "(v+1.5)"]).unwrap(),
            );
        }
        let formula = parse(&text, &["x", "v", "t"], &Default::default()).unwrap();
        let ranges = [(); 3].map(|()| {
            let low = 8.0 * rng.f64() - 4.0;
            Interval::new(low, low + 3.0 * rng.f64().powi(3))
        });
        let bounds = Enclosure::default().set(&formula, &ranges);
        let mut draw = |variable: usize| {
            ranges[variable].low + rng.f64() * (ranges[variable].high - ranges[variable].low)
        };
        let (points, v, time): (Vec<f64>, _, _) =
            ((0..300).map(|_| draw(0)).collect(), draw(1), draw(2));
        let (mut table, mut line) = (
            Table::new(&formula, 0..1, 2, 300, |point, _| points[point]),
            [0.0; 300],
        );
        table.set_time(time);
        table.fill(&mut line, [v; _], &mut Scratch::default());
        for (x, tabled) in points
            .into_iter()
            .zip(line)
            .filter(|(_, value)| value.is_finite())
        {
            assert_eq!(
                formula.evaluate(&[x, v, time], &mut Vec::new()),
                tabled,
                "{text}"
            );
            let slack = 1e-9 * tabled.abs();
            assert!(
                bounds.low <= tabled + slack && tabled - slack <= bounds.high,
                "{text}: {tabled} in {bounds:?} for {ranges:?}"
            );
        }
    }
}

#[test]
fn a_factor_of_one_variable_is_told_from_the_rest() {
    let of = |text| parse(text, &["x", "t"], &Default::default()).expect("a formula");
    let value = |formula: &Formula| formula.evaluate(&[0.7, 1.3], &mut Vec::new());
    for text in ["x*sin(t)", "t*exp(-x)*(1 + t)/(2 + x)", "cos(t)"] {
        let [rest, factor] = of(text).separated(1).expect(text);
        assert!(!rest.uses(1) && !factor.uses(0));
        assert!((value(&rest) * value(&factor) - value(&of(text))).abs() < 1e-15);
    }
    for text in ["x", "x + t", "t*sin(x - t)", "x/t"] {
        assert!(of(text).separated(1).is_none(), "{text}");
    }
}
