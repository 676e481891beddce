//! Every module translates, and agrees with the host on what it is given.

use std::io::Write;
use std::mem::offset_of;
use std::process::Command;

use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use wgpu::Features;

use crate::Precision;
use crate::backend::gpu::kernels::*;
use crate::backend::gpu::paging::Paging;
use crate::backend::gpu::records::{LAYOUTS, snake_case};
use crate::backend::gpu::shaders::*;
use crate::backend::{Coefficients, LocalRule};
use crate::named::Named;

const RICH: Features = Features::SUBGROUP.union(Features::MEMORY_DECORATION_COHERENT);

fn parse(
    kernel: Kernel,
    addressing: Addressing,
    precision: Precision,
    pages: usize,
    features: Features,
) -> naga::Module {
    let paging = Paging { pages, shift: 20, address_bits: 32 };
    let source = Module {
        kernel,
        addressing,
        precision,
        features,
        sweep_threads: if features == RICH { WIDE_WORKGROUP_SIZE } else { WORKGROUP_SIZE },
        reals: paging,
        words: paging,
        fields: [paging.whole(); FIELDS],
        rest: paging.whole(),
        extras: Extras {
            average: true,
            anchor: true,
            magnet: true,
            weights: true,
            adapts: true,
            locks: true,
            tremble: true,
        },
    }
    .source();
    naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

/// Each kernel that a run can have.
fn kernels() -> Vec<(Kernel, Addressing)> {
    use Addressing::{Indexed, Rows};
    let updates = LocalRule::ALL.iter().map(|&rule| Pass::Update(rule)).chain([Pass::Respond, Pass::MovePlay]);
    let lean = [Pass::RegretsAlone, Pass::DescendByRegrets, Pass::DescendByAverage].map(|pass| (pass, Rows));
    let passes =
        updates.flat_map(|pass| [(pass, Indexed), (pass, Rows)]).chain(lean).chain([(Pass::PlayRegrets, Indexed)]);
    let mut kernels = vec![(Kernel::Multiply, Indexed), (Kernel::Multiply, Rows), (Kernel::Sweep, Rows)];
    kernels.extend([Kernel::Gather, Kernel::Sketch, Kernel::Count].map(|kernel| (kernel, Indexed)));
    for (pass, addressing) in passes {
        let has_teams = addressing == Indexed || matches!(pass, Pass::Respond | Pass::MovePlay);
        for &crews in &[Crews::Solo, Crews::SoloAndTeam][..1 + usize::from(has_teams)] {
            kernels.extend([Levels::One, Levels::Fused].map(|levels| (Kernel::Pass(pass, crews, levels), addressing)));
        }
    }
    kernels
}

fn validated(module: &naga::Module, precision: Precision, features: Features) -> ModuleInfo {
    let mut capabilities = Capabilities::empty();
    capabilities.set(Capabilities::FLOAT64, precision == Precision::F64);
    capabilities.set(Capabilities::SUBGROUP | Capabilities::MEMORY_DECORATION_COHERENT, features == RICH);
    Validator::new(ValidationFlags::all(), capabilities).validate(module).unwrap()
}

/// With the checks that wgpu adds for a driver with robust buffers.
fn spirv(kernel: Kernel, module: &naga::Module, info: &ModuleInfo) -> Vec<u8> {
    let wgpu::ShaderRuntimeChecks { bounds_checks, force_loop_bounding, .. } = kernel.checks();
    let index = if bounds_checks { BoundsCheckPolicy::Restrict } else { BoundsCheckPolicy::Unchecked };
    let options = spv::Options {
        lang_version: (1, 3),
        bounds_check_policies: BoundsCheckPolicies { index, ..Default::default() },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding,
        ..Default::default()
    };
    bytemuck::cast_slice(&spv::write_vec(module, info, &options, None).unwrap()).to_vec()
}

/// `scripts/check-radeon` compiles what this writes to `TREEPLEX_SPIRV_FOLDER`.
#[test]
fn every_kernel_has_a_name_of_its_own() {
    let spare = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("TREEPLEX_SPIRV_FOLDER").map_or(spare.path().to_owned(), Into::into);
    for (kernel, addressing) in kernels() {
        for &precision in Precision::ALL {
            let name = snake_case(&format!("{addressing:?}{kernel:?}").replace(|c: char| !c.is_alphabetic(), ""));
            let module = parse(kernel, addressing, precision, 1, RICH);
            let mut file = std::fs::File::create_new(folder.join(format!("{name}.{precision}.spv"))).unwrap();
            file.write_all(&spirv(kernel, &module, &validated(&module, precision, RICH))).unwrap();
        }
    }
}

/// With `TREEPLEX_SPIRV_VAL` naming that program, it must also accept the SPIR-V.
#[test]
fn every_shader_translates_to_spirv_and_in_f32_to_msl_and_hlsl() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (kernel, addressing) in kernels() {
        for (precision, (pages, features)) in
            Precision::ALL.iter().flat_map(|&p| [(p, (1, RICH)), (p, (3, Features::empty()))])
        {
            let module = parse(kernel, addressing, precision, pages, features);
            let info = validated(&module, precision, features);
            let spirv = spirv(kernel, &module, &info);
            if let Some(program) = std::env::var_os("TREEPLEX_SPIRV_VAL") {
                std::fs::write(&file, spirv).unwrap();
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
                let has_fused_levels = matches!(kernel, Kernel::Pass(.., Levels::Fused));
                assert_eq!(hlsl.contains("globallycoherent"), has_fused_levels && features == RICH, "{kernel:?}");
            }
        }
    }
}

#[test]
fn rust_and_wgsl_agree_on_layouts() {
    let module = parse(Kernel::Count, Addressing::Indexed, Precision::F64, 1, Features::empty());
    let members = |name: &str| -> Vec<(&str, usize)> {
        let (_, found) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
        let naga::TypeInner::Struct { members, .. } = &found.inner else { panic!("{name} is no struct") };
        members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect()
    };
    let spaced = |names: &[&'static str], first: usize, bytes: usize| {
        Vec::from_iter(names.iter().copied().zip((first..).step_by(bytes)))
    };
    for (name, own) in LAYOUTS {
        assert_eq!(members(name), spaced(own, 0, 4), "{name}");
    }
    macro_rules! offsets {
        ($($member:ident)*) => { vec![$((stringify!($member), offset_of!(DispatchUniform, $member))),*] };
    }
    let fields = ["multiplied", "behaviour", "plan", "memory", "average", "anchor", "magnet", "weight"];
    let dispatch = [
        offsets!(first_workgroup workgroups),
        spaced(&fields, offset_of!(DispatchUniform, fields), 4),
        offsets!(values tremble fault task_starts term_starts child_starts parents three locks),
    ];
    assert_eq!(members("Dispatch"), dispatch.concat());
    assert_eq!(STATE.map(|field| format!("{field:?}").to_lowercase()), fields[1..]);

    let (eta, centre_eta, keep_positive, keep_negative, optimism, pull) = (1.0, [2.0, 3.0], 4.0, 5.0, 6.0, 7.0);
    let coefficients = Coefficients {
        eta,
        centre_eta,
        keep_positive,
        keep_negative,
        optimism,
        pull,
        temperature: 10.0,
        foresight: 11.0,
        dither: 0.0,
        average_share: 0.0,
    };
    let names = "eta centre_eta_one centre_eta_two keep_positive keep_negative optimism pull average_share_one \
                 average_share_two temperature foresight";
    assert_eq!(members("Coefficients"), spaced(&Vec::from_iter(names.split(' ')), 0, 8));
    assert_eq!(
        coefficients_uniform(&coefficients, [8.0, 9.0])[..11],
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11].map(f64::from)
    );
}
