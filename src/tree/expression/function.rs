//! The functions and operators: their names, their values, and their counterparts in WGSL.

/// Defines [`Function`] from a row for each: the names that users type, what goes before the
/// bracketed argument in WGSL (a built-in, or a function of maths.wgsl), and the value.
macro_rules! functions {
    ($($function:ident: [$($name:literal),*], $wgsl:literal, $value:expr;)*) => {
        /// A function of one number. Angles are in radians.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $($function,)*
        }

        impl Function {
            pub(super) const NAMED: &[(&str, Self)] = &[$($(($name, Self::$function),)*)*];

            pub fn apply(self, x: f64) -> f64 {
                match self { $(Self::$function => $value(x),)* }
            }

            pub(super) fn wgsl(self) -> &'static str {
                match self { $(Self::$function => $wgsl,)* }
            }
        }
    };
}

functions! {
    Negate: [], "-", |x: f64| -x;
    Sin: ["sin"], "sine", f64::sin;
    Cos: ["cos"], "cosine", f64::cos;
    Tan: ["tan"], "tangent", f64::tan;
    Asin: ["asin"], "arc_sine", f64::asin;
    Acos: ["acos"], "arc_cosine", f64::acos;
    Atan: ["atan"], "arc_tangent", f64::atan;
    Sinh: ["sinh"], "sinh", f64::sinh;
    Cosh: ["cosh"], "cosh", f64::cosh;
    Tanh: ["tanh"], "hyperbolic_tangent", f64::tanh;
    Exp: ["exp"], "exp", f64::exp;
    Ln: ["ln", "log"], "log", f64::ln;
    Log2: ["log2"], "log2", f64::log2;
    Log10: ["log10"], "log_ten", f64::log10;
    Sqrt: ["sqrt"], "sqrt", f64::sqrt;
    Cbrt: ["cbrt"], "cube_root", f64::cbrt;
    Abs: ["abs"], "abs", f64::abs;
    Sign: ["sign"], "sign", |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
    Floor: ["floor"], "floor", f64::floor;
    Ceil: ["ceil"], "ceil", f64::ceil;
    Round: ["round"], "round_half_up", |x: f64| (x + 0.5).floor();
    Fract: ["fract"], "fract", |x: f64| x - x.floor();
    Step: ["step"], "unit_step", |x: f64| f64::from(x >= 0.0);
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
    /// `c ? a : b` is `Choice(c, Either(a, b))`, of which only one side is worked out.
    Choice,
    Either,
}

impl Test {
    /// A non-finite operand gives NaN, unless `And` or `Or` short-circuits on the first.
    fn apply(self, a: f64, b: f64) -> f64 {
        f64::from(match self {
            Self::And if a == 0.0 => false,
            Self::Or if a != 0.0 && a.is_finite() => true,
            _ if !(a.is_finite() && b.is_finite()) => return f64::NAN,
            Self::And | Self::Or => b != 0.0,
            Self::Choice | Self::Either => return f64::NAN,
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Equal => a == b,
            Self::Unequal => a != b,
            Self::AtLeast => a >= b,
            Self::Greater => a > b,
        })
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
            Self::Test(_) => unreachable!("only fields are translated, and a field has no test"),
        }
    }
}

/// The name of every function that can be called.
pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let unary = Function::NAMED.iter().map(|&(name, _)| name);
    unary.chain(Operator::NAMED.map(|(name, _)| name)).chain(["clamp"])
}
