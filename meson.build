project(
  'skimage_paths',
  'c', 'cython',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.2',
  # GCC 12 vectorises the kernels only at -O3, which the release build type sets.
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)

caches = ['__pycache__']
foreach folder : [
  '_chunked', '_core', '_flat', '_grid', '_napari', '_paths', '_paths/engine',
  '_ridges', '_ridges/measurement', '_samples', '_scored', '_sizes',
]
  caches += folder / '__pycache__'
endforeach

install_subdir(
  'skimage_paths',
  install_dir: py.get_install_dir(),
  install_tag: 'python-runtime',
  exclude_directories: ['_kernels'] + caches,
)
subdir('skimage_paths/_kernels')
