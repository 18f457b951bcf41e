//! Every shader is valid at the baseline, translates for every back end, and agrees with the host.

use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::pen::{INK, LIT, X_RAY};
use super::records::{LAYOUTS, plane, space};
use super::shader::Shader;
use super::stages::{compose, flood, images, runs, stamp, stroke};
use super::{light, map, submission_check};

const SHADERS: [&Shader; 18] = [
    &INK.placed,
    &X_RAY.placed,
    &LIT.placed,
    &stroke::STROKE,
    &stroke::TUBES,
    &light::SKY,
    &compose::COMPOSE,
    &flood::FLOOD,
    &images::IMAGES,
    &images::UPSAMPLE,
    &images::METER,
    &map::MAP,
    &stamp::SPRITES,
    &runs::RUNS,
    &stamp::MARK,
    &stamp::STAMP,
    &submission_check::SIGN_COMPUTE,
    &submission_check::SIGN_RENDER,
];

fn validated(source: &str) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    (module, info.unwrap_or_else(|e| panic!("{}", e.emit_to_string(source))))
}

/// Panics unless `source` needs no optional capability and translates to all four languages.
pub fn assert_portable(source: &str) {
    let (module, info) = validated(source);
    assert!(!module.entry_points.is_empty());
    spv::write_vec(&module, &info, &Default::default(), None).unwrap();
    let metal = msl::Options { lang_version: (2, 1), ..Default::default() };
    let (_, written) = msl::write_string(&module, &info, &metal, &Default::default()).unwrap();
    assert!(written.entry_point_names.iter().all(Result::is_ok));
    let mut text = String::new();
    let mut writer = (hlsl::Options::default(), Default::default());
    writer.0.fake_missing_bindings = true;
    hlsl::Writer::new(&mut text, &writer.0, &writer.1).write(&module, &info, None).unwrap();
    for entry in &module.entry_points {
        let options = glsl::Options { version: glsl::Version::new_gles(310), ..Default::default() };
        let stage = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        let writer =
            glsl::Writer::new(&mut text, &module, &info, &options, &stage, Default::default());
        writer.unwrap().write().unwrap();
    }
}

#[test]
fn every_shader_is_portable_with_no_feature_and_with_all() {
    for shader in SHADERS {
        assert_portable(&shader.source(0));
        assert_portable(&shader.source(u32::MAX));
    }
    assert_portable(include_str!("../../shaders/tools/present.wgsl"));
}

#[test]
fn every_record_has_the_same_layout_in_rust_and_wgsl() {
    let [planar, spatial] = [INK, LIT].map(|shaders| validated(&shaders.placed.source(0)).0);
    let layouts =
        LAYOUTS.into_iter().flatten().chain(plane::LAYOUTS).map(|layout| (&planar, layout));
    for (module, &(name, size, fields)) in
        layouts.chain(space::LAYOUTS.iter().map(|layout| (&spatial, layout)))
    {
        let (_, found) =
            module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
        let naga::TypeInner::Struct { members, span } = &found.inner else {
            panic!("{name} is no struct")
        };
        let offsets: Vec<_> =
            members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize)).collect();
        assert_eq!((&offsets[..], *span as usize), (fields, size), "{name}");
    }
}
