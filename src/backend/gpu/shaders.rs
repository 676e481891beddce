//! Puts the files in `shaders/` together into modules, and compiles them.

use bytemuck::{Pod, Zeroable};

use super::paging::{Paging, Span};
use crate::Precision;
use crate::backend::{Coefficients, LocalRule};
use crate::layout::{CHAINS, MOST_STEPS};

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

pub(super) const WORKGROUP_SIZE: usize = 256;
/// The inputs that `multiply.wgsl` holds in workgroup memory.
pub(super) const STAGED_INPUTS: usize = 1024;
/// The sums that `sweep.wgsl` holds there.
pub(super) const STAGED_SUMS: usize = CHAINS * (MOST_STEPS + 1);
/// The repeats for which a thread uses each cell that it loads.
pub(super) const COPIES: usize = 4;
/// The period of `count.wgsl`.
pub(super) const COUNT_PERIOD: usize = 1 << 20;
/// The members of [`DispatchUniform`] that are fields.
const FIELD_NAMES: [&str; 6] = ["multiplied", "behaviour", "plan", "memory", "average", "anchor"];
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
    pub multiplied: u32,
    pub behaviour: u32,
    pub plan: u32,
    pub memory: u32,
    pub average: u32,
    pub anchor: u32,
    pub values: u32,
    pub weights: u32,
    pub fault: u32,
    pub task_starts: u32,
    pub term_starts: u32,
    pub child_starts: u32,
    pub parents: u32,
    pub three: u32,
    pub locks: u32,
    /// Some APIs round a uniform up to 16 bytes.
    pub padding: [u32; 3],
}

impl DispatchUniform {
    /// In the order of [`FIELD_NAMES`].
    pub(super) fn fields(&self) -> [u32; 6] {
        [self.multiplied, self.behaviour, self.plan, self.memory, self.average, self.anchor]
    }
}

/// The members of `Coefficients` in `shared.wgsl`.
pub(super) fn coefficients_uniform(coefficients: &Coefficients) -> [f64; 8] {
    let Coefficients { eta, centre_eta: [one, two], keep_positive, keep_negative, optimism, pull, average_share } =
        *coefficients;
    [eta, one, two, keep_positive, keep_negative, optimism, pull, average_share]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Multiply,
    Update(LocalRule, Crews),
    Respond,
    /// Finds the behaviour and the plan that the regrets give.
    PlayRegrets(Crews),
    /// Restarts from the multiplied plan.
    MovePlay(Crews),
    Sketch,
    /// Counts a submission.
    Count,
}

/// How slots find their parents, their children and their payoffs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Addressing {
    Indexed,
    Rows,
    /// Rows, with folds and showdowns that are not stored.
    SweptRows,
}

/// Whether any infoset or list needs more than one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Crews {
    Solo,
    SoloAndTeam,
}

/// All that decides a shader's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Module {
    pub kernel: Kernel,
    pub addressing: Addressing,
    pub precision: Precision,
    pub features: wgpu::Features,
    pub reals: Paging,
    pub words: Paging,
    /// Where each of [`FIELD_NAMES`] lies among the reals, and all that is no field.
    pub fields: [Span; 6],
    pub rest: Span,
    pub extras: Extras,
}

/// Which of the arrays that a run may lack are there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Extras {
    pub average: bool,
    pub anchor: bool,
    pub weights: bool,
    pub locks: bool,
}

pub(super) type Pipeline = wgpu::ComputePipeline;

impl Module {
    pub(super) fn source(&self) -> String {
        let real = match self.precision {
            Precision::F32 => shader!("real_f32"),
            Precision::F64 => shader!("real_f64"),
        };
        let kernel = match self.kernel {
            Kernel::Multiply => self.product(),
            Kernel::Sketch => shader!("sketch").to_owned(),
            Kernel::Count => shader!("count").to_owned(),
            Kernel::Respond => self.passes(shader!("rules/best_response"), 1, Crews::SoloAndTeam),
            Kernel::PlayRegrets(crews) => self.passes(shader!("rules/play_regrets"), 1, crews),
            Kernel::MovePlay(crews) => self.passes(shader!("rules/move_play"), 1, crews),
            Kernel::Update(rule, crews) => self.passes(rule_source(rule), rule.channels(), crews),
        };
        [real, shader!("shared"), &self.accessors(), &kernel].join("\n")
    }

    fn product(&self) -> String {
        let (staged, kernel) = match self.addressing {
            Addressing::Indexed => (STAGED_INPUTS, shader!("indexed/multiply")),
            Addressing::Rows => {
                (STAGED_INPUTS, concat!("fn sweep(task: u32, thread: u32) {}", shader!("rows/multiply")))
            }
            Addressing::SweptRows => (STAGED_SUMS, concat!(shader!("rows/sweep"), shader!("rows/multiply"))),
        };
        format!("const STAGED_NUMBERS = {staged}u;\nconst CHAINS = {CHAINS}u;\n{}{kernel}", shader!("dense"))
    }

    fn passes(&self, rule: &str, channels: usize, crews: Crews) -> String {
        let addressing = match self.addressing {
            Addressing::Indexed => shader!("indexed/addressing"),
            Addressing::Rows | Addressing::SweptRows => concat!(shader!("rows/frame"), shader!("rows/addressing")),
        };
        let teams = crews == Crews::SoloAndTeam;
        let entry = if teams && self.features.contains(wgpu::Features::SUBGROUP) {
            shader!("teams/subgroups")
        } else {
            shader!("teams/plain")
        };
        let Extras { average, anchor, weights, locks } = self.extras;
        let constants = format!(
            "const CHANNELS = {channels}u;\nconst TEAMS = {teams};\n\
             const HAS_AVERAGE = {average};\nconst HAS_ANCHOR = {anchor};\n\
             const HAS_WEIGHTS = {weights};\nconst HAS_LOCKS = {locks};"
        );
        let rules = ["_solo", "_team"].map(|crew| [rule, shader!("locks")].concat().replace("_CREW", crew)).join("\n");
        [
            &constants,
            addressing,
            &rules,
            shader!("reduce"),
            shader!("bottom_up"),
            shader!("top_down"),
            shader!("passes"),
            entry,
        ]
        .join("\n")
    }

    /// The pages' bindings, and the functions that hide them.
    fn accessors(&self) -> String {
        // The threads of a fused workgroup read what others have written, with only a barrier between.
        let has_fused_levels = !matches!(self.kernel, Kernel::Multiply | Kernel::Sketch | Kernel::Count);
        let coherent = if has_fused_levels && self.features.contains(wgpu::Features::MEMORY_DECORATION_COHERENT) {
            "@coherent "
        } else {
            ""
        };
        let reals =
            (0..self.reals.pages).map(|page| format!("{coherent}var<storage, read_write> reals_{page}: array<real>"));
        let words = (0..self.words.pages).map(|page| format!("var<storage, read> words_{page}: array<u32>"));
        let arrays = reals.chain(words).chain(["var<storage, read> cells: array<real>".to_owned()]);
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
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&label),
            layout: Some(&device.create_pipeline_layout(&layout)),
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(&label), source }),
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
