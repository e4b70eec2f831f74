project(
  'skimage_paths',
  'c',
  version: '0.3.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: {
    # GCC 12 vectorises the kernels only at -O3, which the release build type sets.
    'buildtype': 'release',
    'c_std': 'c11',
    # Free-threaded Python cannot load abi3 modules. meson-python tags the wheel by
    # this option, and only here can a project set it.
    'python.allow_limited_api': run_command(
      find_program('python', 'python3'),
      '-c', 'import sysconfig; print(sysconfig.get_config_var("Py_GIL_DISABLED"))',
      check: true,
    ).stdout().strip() != '1',
  },
)

py = import('python').find_installation(pure: false)

# Meson excludes by exact path, not by pattern.
list_caches = '''
import os
os.chdir("skimage_paths")
for folder, _, _ in os.walk("."):
    print(os.path.join(folder, "__pycache__"))
'''
caches = run_command(py, '-c', list_caches, check: true).stdout().splitlines()

install_subdir(
  'skimage_paths',
  install_dir: py.get_install_dir(),
  install_tag: 'python-runtime',
  exclude_directories: ['_kernels'] + caches,
)
subdir('skimage_paths/_kernels')
