# Built once, for the baseline CPU.
scalar_kernels = [
  'bottlenecks',
  'closed_walks',
  'components',
  'cpu',
  'depths',
  'distinct',
  'edges',
  'ordering',
  'parsimonious',
  'propagation',
  'rays',
  'sampling',
  'sliding_rank',
  'strong_components',
  'sums',
  'thinning',
]
# Built once per CPU target, each as its own extension module: in one shared
# object the linker could merge the copies and hand AVX2 code to the baseline.
vector_kernels = [
  'best_paths',
  'bit_planes',
  'convolution',
  'counting',
  'flat',
  'normalisation',
  'rank_graph',
  'rank_lines',
  'rank_scan',
  'reconstruct',
  'ridges',
  'spans',
  'sweep',
  'transpose',
  'systolic',
]
# Only these gain enough from AVX-512 to repay a third build.
wide_kernels = ['convolution', 'sweep']

cc = meson.get_compiler('c')
targets = {'baseline': []}
if host_machine.cpu_family() == 'x86_64'
  if cc.get_argument_syntax() == 'msvc'
    targets += {'avx2': ['/arch:AVX2'], 'avx512': ['/arch:AVX512']}
  else
    targets += {
      'avx2': ['-mavx2', '-mfma', '-mtune=skylake'],
      'avx512': [
        '-mavx512f', '-mavx512bw', '-mavx512vl', '-mavx512dq',
        '-mtune=skylake-avx512', '-mprefer-vector-width=512',
      ],
    }
  endif
endif

c_args = cc.get_supported_arguments(
  # A function outside the limited API is undeclared, and would crash when called.
  '-Werror=implicit-function-declaration',
  # Fused multiply-adds would round differently from one CPU target to another. Only
  # the ridge network, which may, asks for them by name.
  '-ffp-contract=off',
)
if cc.get_id() == 'msvc'
  c_args += ['/fp:precise', '/FI' + meson.current_source_dir() / 'no_contraction.h']
elif cc.get_id() == 'clang-cl'
  c_args += ['/clang:-ffp-contract=off']
endif
# The kernels have many short loops and unpredictable maxima. clang would unroll the
# former until only their scalar remainder runs, and turn the latter into branches. It
# would also call `poll` for each pixel, and not inline it.
foreach option : [
  '-unroll-runtime=false', '-force-vector-interleave=1', '-x86-cmov-converter=false',
  '-inlinehint-threshold=1000',
]
  if cc.get_id() == 'clang' and cc.has_multi_arguments('-mllvm', option)
    c_args += ['-mllvm', option]
  endif
endforeach
module_options = {
  'limited_api': '3.11',
  'install': true,
  'subdir': 'skimage_paths/_kernels',
}

cython = find_program(meson.get_compiler('cython').cmd_array()[0])
directives = [
  'boundscheck=' + get_option('boundscheck').to_string('True', 'False'),
  'wraparound=False',
  'cdivision=True',
  'initializedcheck=False',
  'auto_pickle=False',
  'binding=False',
]

# Cython's support code, built once instead of into every kernel.
shared = custom_target(output: 'shared.c', command: [cython, '--generate-shared=@OUTPUT@'])
py.extension_module('shared', shared, c_args: c_args, kwargs: module_options)

foreach name : scalar_kernels + vector_kernels
  source = custom_target(
    input: name + '.pyx',
    output: name + '.c',
    depfile: name + '.c.dep',
    command: [
      cython, '-3', '--depfile', '-X', ','.join(directives),
      '--shared=skimage_paths._kernels.shared',
      '-I', meson.project_source_root(), '@INPUT@', '-o', '@OUTPUT@',
    ],
  )
  variants = {name: []}
  if name in vector_kernels
    variants = {}
    foreach target, flags : targets
      if target == 'avx512' and name not in wide_kernels
        continue
      endif
      module = name + '_' + target
      variants += {module: flags + [f'-DPyInit_@name@=PyInit_@module@']}
    endforeach
  endif
  foreach module, flags : variants
    py.extension_module(module, source, c_args: c_args + flags, kwargs: module_options)
  endforeach
endforeach

py.install_sources(
  '__init__.py', 'cancellation.py', 'memory.py', subdir: 'skimage_paths/_kernels',
)
