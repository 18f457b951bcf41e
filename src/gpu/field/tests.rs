use glam::DAffine2;
use glam::{DVec2, UVec2};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::*;
use crate::families::smooth::Smooth;
use crate::gpu::Renderer;
use crate::gpu::batch::Batch;
use crate::gpu::pen::{INK, LIT, X_RAY};
use crate::gpu::records::{self, Frame};
use crate::gpu::shader::Shader;
use crate::gpu::shader_tests::assert_portable;
use crate::gpu::stages::tree::Loaded;
use crate::scene::Scene;
use crate::testing::cases;
use crate::tree::expression::tests::texts;
use crate::tree::expression::{Expression, Node, Operator, Variables};
use crate::tree::generator::Field;

fn renderer() -> Renderer {
    Renderer::new(&Gpu::new(None).unwrap())
}

fn random_fields(count: usize) -> Vec<(Field, [String; 3])> {
    let mut runner = TestRunner::new(cases(1, 1));
    let strategy = [texts().boxed(), texts().boxed(), texts().boxed()];
    let field = |_| {
        let texts = strategy.new_tree(&mut runner).unwrap().current();
        let [rho, kappa, bend] =
            texts.each_ref().map(|text| Expression::parse(text, &["a"]).unwrap());
        (
            Field {
                rho,
                kappa,
                bend,
                parameters: vec![-2.0],
                sign: 1.0,
                interval: 1.0,
                spatial: None,
            },
            texts,
        )
    };
    (0..count).map(field).collect()
}

/// The least and greatest values that rounding to f32 could give `node`, roughly. It is `None`
/// near a pole or the edge of a domain, where no agreement is promised.
fn rounded(node: &Node, variables: &Variables) -> Option<[f64; 2]> {
    let values: Vec<f64> = match node {
        Node::Unary(function, a) if !node.is_constant() => {
            rounded(a, variables)?.map(|a| function.apply(a)).into()
        }
        Node::Binary(operator, a, b) if !node.is_constant() => {
            let (a, b) = (rounded(a, variables)?, rounded(b, variables)?);
            let divides = matches!(operator, Operator::Divide | Operator::Modulo);
            if divides && b[0] * b[1] <= 0.0 {
                return None;
            }
            a.iter().flat_map(|&a| b.map(|b| operator.apply(a, b))).collect()
        }
        _ => {
            let exact = node.evaluate(variables, &[-2.0]);
            return (exact.abs() < 1e3).then_some([f64::from(exact as f32); 2]);
        }
    };
    let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap());
    let slack = 4e-6 * (0.25 + low.abs());
    (values.iter().all(|value| value.abs() < 1e3) && high - low < 1e-2)
        .then_some([low - slack, high + slack])
}

#[test]
fn the_gpu_and_the_host_evaluate_random_expressions_alike() {
    // A tree has at most 27 fields.
    let compared: usize = random_fields(135).chunks(27).map(compare).sum();
    assert!(compared > 5000, "only {compared} values were compared");
}

/// Evaluates `fields` both ways, and returns how many values could be compared.
fn compare(fields: &[(Field, [String; 3])]) -> usize {
    const PROBE: Shader = Shader {
        name: "probe",
        files: &[
            include_str!("../../../shaders/common/maths.wgsl"),
            include_str!("../../../shaders/branches/integrate.wgsl"),
            include_str!("../../../shaders/plane/field.wgsl"),
            "@group(0) @binding(SLOT) var<uniform> fields: Fields;
            @group(0) @binding(SLOT) var<storage, read> points: array<array<f32, 5>>;
            @group(0) @binding(SLOT) var<storage, read_write> values: array<vec4f>;
            @compute @workgroup_size(1) fn probe(@builtin(global_invocation_id) id: vec3u) {
                field = fields.each[id.y];
                let p = points[id.x];
                values[id.x * FIELDS + id.y] = vec4f(rates(p[0], p[1], p[2], p[3], p[4]), 0.0);
            }",
        ],
    };
    let (fields, texts): (Vec<_>, Vec<_>) = fields.iter().cloned().unzip();
    let spread = |i: usize, j: usize| {
        (((5 * i + j + 1) as f32 * 0.618_034).fract() - 0.4) * [1.5, 30.0, 4.0, 2.0, 14.0][j]
    };
    let points: Vec<[f32; 5]> = (0..24).map(|i| std::array::from_fn(|j| spread(i, j))).collect();

    let gpu = renderer().gpu;
    let pipelines = &gpu.pipelines;
    let program = Program::new(&fields, &glam::DAffine3::IDENTITY, false);
    let mut uniform = Store::new(&gpu, "fields", BufferUsages::UNIFORM);
    let [mut inputs, mut outputs] =
        ["points", "values"].map(|name| Store::new(&gpu, name, BufferUsages::STORAGE));
    uniform.write(&gpu, &program.uniform);
    inputs.write(&gpu, &points);
    outputs.fit::<[f32; 4]>(&gpu, points.len() * fields.len());
    let group = pipelines.bind(&PROBE, &[&uniform, &inputs, &outputs].map(Store::binding));
    let mut encoder = gpu.unsigned_encoder();
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipelines.compute_with(&PROBE, "probe", 0, &program.source));
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(points.len() as u32, fields.len() as u32, 1);
    drop(pass);
    gpu.queue.submit([encoder.finish()]);
    let values = outputs.read::<[f32; 4]>(&gpu, points.len() * fields.len()).unwrap();

    let mut compared = 0;
    for (point, values) in points.iter().zip(values.chunks(fields.len())) {
        for ((field, texts), values) in fields.iter().zip(&texts).zip(values) {
            for ((expression, text), &value) in field.expressions().zip(texts).zip(values) {
                let Some([low, high]) = rounded(expression.root(), &point.map(f64::from)) else {
                    continue;
                };
                assert!(
                    (low..=high).contains(&value.into()),
                    "{text} at {point:?}: {value}, not {low} to {high}"
                );
                compared += 1;
            }
        }
    }
    compared
}

#[test]
fn the_written_shaders_are_portable() {
    let fields: Vec<Field> = random_fields(27).into_iter().map(|(field, _)| field).collect();
    for (shaders, in_space) in [(&INK, false), (&X_RAY, true), (&LIT, true)] {
        let program = Program::new(&fields, &glam::DAffine3::IDENTITY, in_space);
        for shader in [&shaders.knots, &shaders.reactive] {
            assert_portable(&(shader.source(0) + &program.source));
        }
    }
}

#[test]
fn a_slider_changes_the_uniform_and_not_the_source() {
    let mut scene =
        Scene::from_toml("let = 'g=0.3'\nbend = '-g*cos(heading)^2'\nratio = 0.6").unwrap();
    let program = |scene: &Scene| {
        let rules = scene.model().unwrap().spatial().unwrap().rules.clone();
        Program::new(
            &rules.kinds[0].reactive().unwrap().equation.fields,
            &glam::DAffine3::IDENTITY,
            false,
        )
    };
    let before = program(&scene);
    for (name, value) in [("g", "0"), ("theta-left", "10"), ("interval", "2")] {
        scene.set(name, value).unwrap();
        let after = program(&scene);
        assert!(after.source == before.source && after.uniform != before.uniform, "{name}");
    }
}

#[test]
fn the_gpus_knots_lie_on_the_closed_form() {
    // With ρ = 1 + t and κ = ω, a branch is i ∫ (1 + t₀ + s) e^(iωs) ds.
    let omega = 1.3;
    let rules = Smooth::binary(["1 + t", "1.3", "0"], 2.0, 0.5).rules::<DAffine2>(Some(3)).unwrap();
    let curve = rules.kinds[5].curve().unwrap();
    let equation = curve.equation().unwrap();
    assert_eq!((equation.phase, equation.field().sign), (6.0, 1.0));
    let primitive =
        |s: f64| DVec2::from_angle(omega * s).rotate(DVec2::new((7.0 + s) / omega, omega.powi(-2)));

    let mut batch = Batch::default();
    batch.add_knots::<DAffine2>(curve);
    let Renderer { gpu, mut arena, .. } = renderer();
    let loaded = Loaded::new(&gpu, &mut arena, &batch, Frame::new(&batch, UVec2::ZERO), 0);
    let mut encoder = gpu.unsigned_encoder();
    loaded.cut(&mut encoder);
    gpu.queue.submit([encoder.finish()]);
    let knots = arena.knots.read::<records::plane::Knot>(&gpu, batch.knots.count).unwrap();
    for (index, knot) in knots.iter().enumerate() {
        let s = 2.0 * index as f64 / (knots.len() - 1) as f64;
        let exact = (primitive(s) - primitive(0.0)) * equation.gain;
        assert!(knot.position.as_dvec2().distance(exact) < 2e-6, "s = {s}: {knot:?}, not {exact}");
    }
}
