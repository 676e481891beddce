//! Every module translates, and agrees with the host on what it is given.

use std::mem::offset_of;
use std::process::Command;

use naga::valid::{Capabilities, ValidationFlags, Validator};
use wgpu::Features;

use crate::Precision;
use crate::backend::gpu::frame::Frame;
use crate::backend::gpu::paging::Paging;
use crate::backend::gpu::shaders::*;
use crate::backend::gpu::tasks::TASK_WORDS;
use crate::backend::{Coefficients, LocalRule};
use crate::named::Named;

fn parse(
    kernel: Kernel,
    addressing: Addressing,
    precision: Precision,
    pages: usize,
    features: Features,
) -> naga::Module {
    let (reals, words) = (Paging { pages, shift: 20 }, Paging { pages, shift: 20 });
    let source = Module {
        kernel,
        addressing,
        precision,
        features,
        reals,
        words,
        fields: [reals.whole(); 6],
        rest: reals.whole(),
        extras: Extras { average: true, anchor: true, weights: true, locks: true },
    }
    .source();
    naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

/// With `TREEPLEX_SPIRV_VAL` naming that program, it must also accept the SPIR-V.
#[test]
fn every_shader_translates_to_spirv_and_in_f32_to_msl_and_hlsl() {
    let with_crews = |crews| {
        LocalRule::ALL
            .iter()
            .map(move |&rule| Kernel::Update(rule, crews))
            .chain([Kernel::PlayRegrets(crews), Kernel::MovePlay(crews)])
    };
    let kernels = [Crews::Solo, Crews::SoloAndTeam].into_iter().flat_map(with_crews);
    let kernels = kernels.chain([Kernel::Multiply, Kernel::Respond, Kernel::Sketch, Kernel::Count]);
    let addressings = [Addressing::Indexed, Addressing::Rows, Addressing::SweptRows];
    let (rich, file) =
        (Features::SUBGROUP | Features::MEMORY_DECORATION_COHERENT, tempfile::NamedTempFile::new().unwrap());
    for (kernel, addressing) in kernels.flat_map(|kernel| addressings.map(|addressing| (kernel, addressing))) {
        for (precision, (pages, features)) in
            Precision::ALL.iter().flat_map(|&p| [(p, (1, rich)), (p, (3, Features::empty()))])
        {
            let module = parse(kernel, addressing, precision, pages, features);
            let mut capabilities = Capabilities::empty();
            capabilities.set(Capabilities::FLOAT64, precision == Precision::F64);
            capabilities.set(Capabilities::SUBGROUP | Capabilities::MEMORY_DECORATION_COHERENT, features == rich);
            let mut validator = Validator::new(ValidationFlags::all(), capabilities);
            let info = validator.validate(&module).unwrap();
            let options = naga::back::spv::Options { lang_version: (1, 3), ..Default::default() };
            let spirv = naga::back::spv::write_vec(&module, &info, &options, None).unwrap();
            if let Some(program) = std::env::var_os("TREEPLEX_SPIRV_VAL") {
                std::fs::write(&file, bytemuck::cast_slice::<_, u8>(&spirv)).unwrap();
                let status =
                    Command::new(program).args(["--target-env", "vulkan1.1"]).arg(file.path()).status().unwrap();
                assert!(status.success(), "{kernel:?}, {addressing:?}, {precision}, {features:?}");
            }
            if precision == Precision::F32 {
                let options = naga::back::msl::Options { lang_version: (2, 4), ..Default::default() };
                let (metal, _) = naga::back::msl::write_string(&module, &info, &options, &Default::default()).unwrap();
                let (mut hlsl, options, pipeline) = (String::new(), Default::default(), Default::default());
                naga::back::hlsl::Writer::new(&mut hlsl, &options, &pipeline).write(&module, &info, None).unwrap();
                assert!(metal.contains("kernel void") && hlsl.contains("numthreads"));
                let has_fused_levels = !matches!(kernel, Kernel::Multiply | Kernel::Sketch | Kernel::Count);
                assert_eq!(hlsl.contains("globallycoherent"), has_fused_levels && features == rich, "{kernel:?}");
            }
        }
    }
}

#[test]
fn rust_and_wgsl_agree_on_layouts_and_constants() {
    let module = parse(Kernel::Multiply, Addressing::Indexed, Precision::F64, 1, Features::empty());
    let with_rows = parse(Kernel::Respond, Addressing::Rows, Precision::F64, 1, Features::empty());
    let members = |name: &str| -> Vec<(String, usize)> {
        let (_, found) = with_rows.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
        let naga::TypeInner::Struct { members, .. } = &found.inner else { panic!("{name} is no struct") };
        members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize)).collect()
    };
    macro_rules! offsets {
        ($type:ty: $($field:ident)*) => { [$((stringify!($field).to_owned(), offset_of!($type, $field))),*] };
    }
    let dispatch = offsets!(DispatchUniform: first_workgroup workgroups multiplied behaviour plan memory average
        anchor values weights fault task_starts term_starts child_starts parents three locks);
    assert_eq!(members("Dispatch"), dispatch);
    let frame = offsets!(Frame: width entrances first_slot first_seat first_term term_starts child_starts parents above
        exits parent_classes);
    assert_eq!(members("Frame"), frame);

    let coefficients = Coefficients {
        eta: 0.0,
        centre_eta: [1.0, 2.0],
        keep_positive: 3.0,
        keep_negative: 4.0,
        optimism: 5.0,
        pull: 6.0,
        average_share: 7.0,
    };
    let names = [
        "eta",
        "centre_eta_one",
        "centre_eta_two",
        "keep_positive",
        "keep_negative",
        "optimism",
        "pull",
        "average_share",
    ];
    let placed = coefficients_uniform(&coefficients)
        .into_iter()
        .enumerate()
        .map(|(place, value)| (names[value as usize].to_owned(), 8 * place));
    assert_eq!(members("Coefficients"), placed.collect::<Vec<_>>());

    for (name, expected) in [
        ("WORKGROUP_SIZE", WORKGROUP_SIZE),
        ("STAGED_INPUTS", STAGED_INPUTS),
        ("TASK_WORDS", TASK_WORDS),
        ("COPIES", COPIES),
    ] {
        let (_, constant) =
            module.constants.iter().find(|(_, constant)| constant.name.as_deref() == Some(name)).unwrap();
        assert_eq!(
            module.global_expressions[constant.init],
            naga::Expression::Literal(naga::Literal::U32(expected as u32))
        );
    }
}
