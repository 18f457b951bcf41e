//! The functions and operators: their names, their values, and their counterparts in WGSL.

/// A function of one number. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Log2,
    Log10,
    Sqrt,
    Cbrt,
    Abs,
    /// −1, 0 or 1.
    Sign,
    Floor,
    Ceil,
    /// Halves go up.
    Round,
    /// x − floor(x).
    Fract,
    /// 0 below zero, and 1 from there on.
    Step,
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// `atan2(y, x)`.
    Atan2,
    Hypot,
    /// The remainder with the sign of the divisor.
    Modulo,
    /// 1 if it holds, and otherwise 0. Only an L-system's rules can have one.
    Test(Test),
}

/// A comparison, or a joining of two conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    And,
    Or,
}

impl Test {
    /// An operand that is not finite spoils the result, unless the first has already decided it.
    fn apply(self, a: f64, b: f64) -> f64 {
        f64::from(match self {
            Self::And if a == 0.0 => false,
            Self::Or if a != 0.0 && a.is_finite() => true,
            _ if !(a.is_finite() && b.is_finite()) => return f64::NAN,
            Self::And | Self::Or => b != 0.0,
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Equal => a == b,
            Self::Unequal => a != b,
            Self::AtLeast => a >= b,
            Self::Greater => a > b,
        })
    }
}

impl Function {
    pub(super) const NAMED: [(&str, Self); 23] = [
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("asin", Self::Asin),
        ("acos", Self::Acos),
        ("atan", Self::Atan),
        ("sinh", Self::Sinh),
        ("cosh", Self::Cosh),
        ("tanh", Self::Tanh),
        ("exp", Self::Exp),
        ("ln", Self::Ln),
        ("log", Self::Ln),
        ("log2", Self::Log2),
        ("log10", Self::Log10),
        ("sqrt", Self::Sqrt),
        ("cbrt", Self::Cbrt),
        ("abs", Self::Abs),
        ("sign", Self::Sign),
        ("floor", Self::Floor),
        ("ceil", Self::Ceil),
        ("round", Self::Round),
        ("fract", Self::Fract),
        ("step", Self::Step),
    ];

    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log2 => x.log2(),
            Self::Log10 => x.log10(),
            Self::Sqrt => x.sqrt(),
            Self::Cbrt => x.cbrt(),
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Round => (x + 0.5).floor(),
            Self::Fract => x - x.floor(),
            Self::Step => f64::from(x >= 0.0),
        }
    }

    /// What goes before the bracketed argument: a built-in, or a function of maths.wgsl.
    pub(super) fn wgsl(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Sin => "sine",
            Self::Cos => "cosine",
            Self::Tan => "tangent",
            Self::Asin => "arc_sine",
            Self::Acos => "arc_cosine",
            Self::Atan => "arc_tangent",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "hyperbolic_tangent",
            Self::Exp => "exp",
            Self::Ln => "log",
            Self::Log2 => "log2",
            Self::Log10 => "log_ten",
            Self::Sqrt => "sqrt",
            Self::Cbrt => "cube_root",
            Self::Abs => "abs",
            Self::Sign => "sign",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Round => "round_half_up",
            Self::Fract => "fract",
            Self::Step => "unit_step",
        }
    }
}

impl Operator {
    pub(super) const NAMED: [(&str, Self); 6] = [
        ("pow", Self::Power),
        ("min", Self::Min),
        ("max", Self::Max),
        ("atan2", Self::Atan2),
        ("hypot", Self::Hypot),
        ("mod", Self::Modulo),
    ];

    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            // `f64::min` would hide a NaN, which a GPU may or may not do.
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
            Self::Hypot => a.hypot(b),
            Self::Modulo => a - b * (a / b).floor(),
            Self::Test(test) => test.apply(a, b),
        }
    }

    pub(super) fn wgsl(self, a: &str, b: &str) -> String {
        match self {
            Self::Add => format!("{a} + {b}"),
            Self::Subtract => format!("{a} - {b}"),
            Self::Multiply => format!("{a} * {b}"),
            Self::Divide => format!("{a} / {b}"),
            Self::Power => format!("power({a}, {b})"),
            Self::Min => format!("min({a}, {b})"),
            Self::Max => format!("max({a}, {b})"),
            Self::Atan2 => format!("angle_of(vec2f({b}, {a}))"),
            Self::Hypot => format!("length(vec2f({a}, {b}))"),
            Self::Modulo => format!("{a} - {b} * floor({a} / {b})"),
            Self::Test(test @ (Test::And | Test::Or)) => {
                format!("f32({a} != 0.0 {} {b} != 0.0)", if test == Test::Or { "||" } else { "&&" })
            }
            Self::Test(test) => {
                format!("f32({a} {} {b})", ["<", "<=", "==", "!=", ">=", ">"][test as usize])
            }
        }
    }
}

/// The name of every function that can be called.
pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let (unary, binary) = (Function::NAMED.into_iter(), Operator::NAMED.into_iter());
    unary.map(|(name, _)| name).chain(binary.map(|(name, _)| name)).chain(["clamp"])
}
