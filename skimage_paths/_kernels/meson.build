# For each folder, its kernels. The scalar ones are built once, for the baseline CPU.
# The vector ones are built once per CPU target, each as its own extension module: in
# one shared object the linker could merge the copies and hand AVX2 code to the baseline.
folders = {
  '.': {'scalar': ['cpu']},
  'chunked': {'scalar': ['bottlenecks']},
  'core': {'scalar': ['distinct', 'ordering']},
  'flat': {
    'scalar': ['sliding_rank'],
    'vector': ['bit_planes', 'folds', 'reconstruct'],
  },
  'grid': {'vector': ['best_paths', 'transpose']},
  'networks': {'scalar': ['depths', 'rays', 'sampling', 'thinning']},
  'paths': {
    'scalar': ['edges', 'propagation'],
    'vector': ['changes', 'counting', 'spans', 'sweep', 'systolic'],
  },
  'ridges': {'vector': ['filters']},
  'scored': {
    'scalar': ['closed_walks', 'parsimonious', 'strong_components'],
    'vector': ['rank_graph', 'rank_lines', 'rank_scan'],
  },
  'segmentation': {'vector': ['convolution', 'normalisation']},
  'sizes': {'scalar': ['components', 'sums']},
}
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
  # the ridge model, which may, asks for them by name.
  '-ffp-contract=off',
  # GCC parks values in MMX registers and does not clear them, after which the next x87
  # arithmetic of any library in that thread gives NaN.
  '-mno-mmx',
)
if host_machine.system() == 'windows' and cc.get_id() == 'gcc'
  # GCC does not align the stack for AVX on Windows, yet spills with aligned moves.
  c_args += ['-DMS_WIN64=', '-Wa,-muse-unaligned-vector-move']
elif cc.get_id() == 'msvc'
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
module_options = {'limited_api': '3.11', 'install': true}
package = 'skimage_paths/_kernels'

cython = find_program('cython', version: '>=3.1')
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
py.extension_module(
  'shared', shared, c_args: c_args, subdir: package, kwargs: module_options,
)
py.install_sources('cancellation.py', 'memory.py', subdir: package)

foreach folder, kernels : folders
  subdir = folder == '.' ? package : package + '/' + folder
  py.install_sources(folder / '__init__.py', subdir: subdir)
  foreach name : kernels.get('scalar', []) + kernels.get('vector', [])
    py.install_sources(folder / name + '.pyi', subdir: subdir)
    source = custom_target(
      input: folder / name + '.pyx',
      output: name + '.c',
      depfile: name + '.c.dep',
      command: [
        cython, '-3', '--depfile', '-X', ','.join(directives),
        '--shared=skimage_paths._kernels.shared',
        '-I', meson.project_source_root(), '@INPUT@', '-o', '@OUTPUT@',
      ],
    )
    variants = {name: []}
    if name in kernels.get('vector', [])
      variants = {}
      foreach target, flags : targets
        if target != 'avx512' or name in wide_kernels
          module = name + '_' + target
          variants += {module: flags + [f'-DPyInit_@name@=PyInit_@module@']}
        endif
      endforeach
    endif
    foreach module, flags : variants
      py.extension_module(
        module, source, c_args: c_args + flags, include_directories: folder,
        subdir: subdir, kwargs: module_options,
      )
    endforeach
  endforeach
endforeach
