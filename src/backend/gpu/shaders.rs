//! Puts the files in `shaders/` together into modules, and compiles them.

use bytemuck::{Pod, Zeroable};

use super::kernels::{
    Addressing, COPIES, Crews, GROUP_SUMS, Kernel, Levels, Pass, STAGED_QUADS, STAGED_SUMS, WORKGROUP_SIZE,
};
use super::paging::{Paging, Span};
use super::records::readers;
use super::tasks::{TASK_WORDS, kinds};
use crate::Precision;
use crate::backend::{Coefficients, Field, LocalRule, weighting};

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

/// The members of [`DispatchUniform`] that are fields, and those after the first.
const FIELD_NAMES: [&str; FIELDS] =
    ["multiplied", "behaviour", "plan", "memory", "average", "anchor", "magnet", "weight"];
pub(super) const STATE: [Field; FIELDS - 1] =
    [Field::Behaviour, Field::Plan, Field::Memory, Field::Average, Field::Anchor, Field::Magnet, Field::Weight];
pub(super) const FIELDS: usize = 8;
/// An array that is not there.
pub(super) const NONE: u32 = u32::MAX;
/// The bindings before the pages: the dispatch and the coefficients.
pub(super) const UNIFORMS: usize = 2;

/// The twin of `Dispatch` in `shared.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DispatchUniform {
    pub first_workgroup: u32,
    pub workgroups: u32,
    /// In the order of [`FIELD_NAMES`].
    pub fields: [u32; FIELDS],
    pub values: u32,
    pub tremble: u32,
    pub fault: u32,
    pub task_starts: u32,
    pub term_starts: u32,
    pub child_starts: u32,
    pub parents: u32,
    pub three: u32,
    pub locks: u32,
    /// Some APIs round a uniform up to 16 bytes.
    pub padding: u32,
}

/// The members of `Coefficients` in `shared.wgsl`, and its padding.
pub(super) type CoefficientsUniform = [f64; 12];

/// `shares` are those of the average that each player's plan takes.
pub(super) fn coefficients_uniform(coefficients: &Coefficients, shares: [f64; 2]) -> CoefficientsUniform {
    let Coefficients { eta, centre_eta: [one, two], keep_positive, keep_negative, optimism, pull, .. } = *coefficients;
    [
        eta,
        one,
        two,
        keep_positive,
        keep_negative,
        optimism,
        pull,
        shares[0],
        shares[1],
        coefficients.temperature,
        coefficients.foresight,
        0.0,
    ]
}

/// All that decides a shader's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Module {
    pub kernel: Kernel,
    pub addressing: Addressing,
    pub precision: Precision,
    pub features: wgpu::Features,
    /// The threads of a sweep's workgroup.
    pub sweep_threads: usize,
    pub reals: Paging,
    pub words: Paging,
    /// Where each of [`FIELD_NAMES`] lies among the reals, and all that is no field.
    pub fields: [Span; FIELDS],
    pub rest: Span,
    pub extras: Extras,
}

/// Which of the arrays that a run may lack are there, and whether its weights adapt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Extras {
    pub average: bool,
    pub anchor: bool,
    pub magnet: bool,
    pub weights: bool,
    pub adapts: bool,
    pub locks: bool,
    pub tremble: bool,
}

pub(super) type Pipeline = wgpu::ComputePipeline;

impl Module {
    pub(super) fn source(&self) -> String {
        let real = match self.precision {
            Precision::F32 => shader!("real_f32"),
            Precision::F64 => shader!("real_f64"),
        };
        let one_task =
            |threads: usize, text: &str| format!("const THREADS = {threads}u;\n{text}{}", shader!("one_task"));
        let kernel = match (self.kernel, self.addressing) {
            (Kernel::Multiply, Addressing::Indexed) => {
                one_task(WORKGROUP_SIZE, concat!(shader!("dense"), shader!("indexed/multiply")))
            }
            (Kernel::Multiply, Addressing::Rows) => {
                one_task(WORKGROUP_SIZE, concat!(shader!("dense"), shader!("rows/multiply")))
            }
            (Kernel::Sweep, _) => one_task(self.sweep_threads, shader!("rows/sweep")),
            (Kernel::Gather, _) => one_task(WORKGROUP_SIZE, shader!("indexed/gather")),
            (Kernel::Sketch, _) => one_task(WORKGROUP_SIZE, shader!("sketch")),
            (Kernel::Count, _) => shader!("count").to_owned(),
            (Kernel::Pass(pass, crews, levels), _) => self.passes(pass, crews, levels),
        };
        let sizes = [
            ("WORKGROUP_SIZE", WORKGROUP_SIZE),
            ("TASK_WORDS", TASK_WORDS),
            ("COPIES", COPIES),
            ("STAGED_QUADS", STAGED_QUADS),
            ("STAGED_SUMS", STAGED_SUMS),
            ("GROUP_SUMS", GROUP_SUMS),
        ];
        let sizes = sizes.map(|(name, size)| format!("const {name} = {size}u;\n")).concat();
        [real, &sizes, &kinds(), shader!("shared"), shader!("records"), &readers(), &self.accessors(), &kernel]
            .join("\n")
    }

    fn passes(&self, pass: Pass, crews: Crews, levels: Levels) -> String {
        let (rule, channels) = match pass {
            Pass::Update(rule) => (rule_source(rule), rule.channels()),
            Pass::PlayRegrets => (shader!("rules/play_regrets"), 1),
            Pass::RegretsAlone => (shader!("rules/regrets_alone"), 1),
            Pass::MovePlay => (shader!("rules/move_play"), 1),
            Pass::Respond | Pass::DescendByRegrets | Pass::DescendByAverage => (shader!("rules/best_response"), 1),
        };
        let Extras { average, anchor, magnet, weights, adapts, locks, tremble } = self.extras;
        let teams = crews == Crews::SoloAndTeam;
        let switches = [
            ("GOES_UP", !matches!(pass, Pass::DescendByRegrets | Pass::DescendByAverage)),
            ("GOES_DOWN", !matches!(pass, Pass::Respond | Pass::RegretsAlone | Pass::MovePlay)),
            ("PLAYS_REGRETS", pass == Pass::DescendByRegrets),
            ("PLAYS_AVERAGE", pass == Pass::DescendByAverage),
            ("TEAMS", teams),
            ("FUSED", levels == Levels::Fused),
            ("HAS_AVERAGE", average),
            ("HAS_ANCHOR", anchor),
            ("HAS_MAGNET", magnet),
            ("HAS_WEIGHTS", weights),
            ("ADAPTS", adapts),
            ("HAS_LOCKS", locks),
            ("HAS_TREMBLE", tremble),
        ];
        let numbers = [
            ("GROWTH", weighting::GROWTH),
            ("RATE", weighting::RATE),
            ("BALANCE", weighting::BALANCE),
            ("LARGEST_WEIGHT", weighting::LARGEST_WEIGHT),
            ("STILLNESS", weighting::stillness(self.precision)),
        ];
        let has_subgroups = teams && self.features.contains(wgpu::Features::SUBGROUP);
        [
            &*format!("const CHANNELS = {channels}u;"),
            &*switches.map(|(name, is_on)| format!("const {name} = {is_on};\n")).concat(),
            &*numbers.map(|(name, number)| format!("const {name}: real = {number:e};\n")).concat(),
            if self.addressing == Addressing::Rows { shader!("rows/passes") } else { shader!("indexed/passes") },
            &["_solo", "_team"]
                .map(|crew| [rule, shader!("locks"), shader!("weighting")].concat().replace("_CREW", crew))
                .join("\n"),
            concat!(shader!("reduce"), shader!("registers"), shader!("bottom_up"), shader!("passes")),
            if has_subgroups { shader!("teams/subgroups") } else { shader!("teams/plain") },
        ]
        .join("\n")
    }

    /// The pages' bindings, and the functions that hide them.
    fn accessors(&self) -> String {
        // The threads of a fused workgroup read what others have written, with only a barrier between.
        let has_fused_levels = matches!(self.kernel, Kernel::Pass(.., Levels::Fused));
        let coherent = if has_fused_levels && self.features.contains(wgpu::Features::MEMORY_DECORATION_COHERENT) {
            "@coherent "
        } else {
            ""
        };
        let reals =
            (0..self.reals.pages).map(|page| format!("{coherent}var<storage, read_write> reals_{page}: array<real>"));
        let words = (0..self.words.pages).map(|page| format!("var<storage, read> words_{page}: array<u32>"));
        let arrays = reals.chain(words).chain(["var<storage, read> cells: array<vec4<real>>".to_owned()]);
        let mut text: String = arrays
            .zip(UNIFORMS..)
            .map(|(array, binding)| format!("@group(0) @binding({binding}) {array};\n"))
            .collect();

        let load = |span: Span| self.reals.pick(span, |at| format!("return reals_{at};"));
        let store = |span: Span| self.reals.pick(span, |at| format!("reals_{at} = value;"));
        let word = self.words.pick(self.words.whole(), |at| format!("return words_{at};"));
        text += &format!("fn word(address: u32) -> u32 {{ {word} }}\n");
        text += &format!("fn load(address: u32) -> real {{ {} }}\n", load(self.rest));
        text += &format!("fn store(address: u32, value: real) {{ {} }}\n", store(self.rest));
        for (name, span) in FIELD_NAMES.into_iter().zip(self.fields) {
            let address = format!("let address = here.{name} + slot;");
            text += &format!("fn {name}_at(slot: u32) -> real {{ {address} {} }}\n", load(span));
            text += &format!("fn set_{name}(slot: u32, value: real) {{ {address} {} }}\n", store(span));
        }
        text
    }

    pub(super) fn compile(&self, device: &wgpu::Device) -> Pipeline {
        let entry = |(binding, ty): (u32, wgpu::BufferBindingType)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding < UNIFORMS as u32, min_binding_size: None },
            count: None,
        };
        let types = std::iter::repeat_n(wgpu::BufferBindingType::Uniform, UNIFORMS)
            .chain(std::iter::repeat_n(wgpu::BufferBindingType::Storage { read_only: false }, self.reals.pages))
            .chain(std::iter::repeat_n(wgpu::BufferBindingType::Storage { read_only: true }, self.words.pages + 1));
        let entries: Vec<_> = (0..).zip(types).map(entry).collect();
        let bindings =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let layout =
            wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: &[Some(&bindings)], immediate_size: 0 };
        let label = format!("{:?}", self.kernel);
        let source = wgpu::ShaderSource::Wgsl(self.source().into());
        let descriptor = wgpu::ShaderModuleDescriptor { label: Some(&label), source };
        // SAFETY: every loop ends. All but one count up to a number in the host's tables, and DOGDA's stops unless its
        // threshold has risen. The sweep's indices come from those tables too, and from no number that it computes.
        #[expect(unsafe_code)]
        let module = unsafe { device.create_shader_module_trusted(descriptor, self.kernel.checks()) };
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&label),
            layout: Some(&device.create_pipeline_layout(&layout)),
            module: &module,
            entry_point: Some("main"),
            // Every shader writes its workgroup memory before reading it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }
}

fn rule_source(rule: LocalRule) -> &'static str {
    match rule {
        LocalRule::DilatedEntropy => shader!("rules/dilated_entropy"),
        LocalRule::DilatedEuclidean => shader!("rules/dilated_euclidean"),
        LocalRule::RegretMatching => shader!("rules/regret_matching"),
    }
}
