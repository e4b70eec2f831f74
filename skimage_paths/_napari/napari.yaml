name: skimage_paths
display_name: Paths and ridges
categories: [Image Processing, Segmentation, Measurement]
contributions:
  commands:
    - id: skimage_paths.path_filter
      title: Path filter
      python_name: skimage_paths._napari.path_filter:FilterPaths
    - id: skimage_paths.find_ridges
      title: Find ridges
      python_name: skimage_paths._napari.find_ridges:FindRidges
    - id: skimage_paths.teach_ridges
      title: Teach ridges
      python_name: skimage_paths._napari.teach_ridges:TeachRidges
    - id: skimage_paths.measure_ridges
      title: Measure ridges
      python_name: skimage_paths._napari.measure_ridges:MeasureRidges
    - id: skimage_paths.brain_vessels
      title: Brain vessels
      python_name: skimage_paths._napari.samples:brain_vessels
    - id: skimage_paths.concrete
      title: Cracked concrete
      python_name: skimage_paths._napari.samples:concrete
    - id: skimage_paths.dna
      title: DNA strand
      python_name: skimage_paths._napari.samples:dna
    - id: skimage_paths.fibres
      title: Fibres
      python_name: skimage_paths._napari.samples:fibres
    - id: skimage_paths.radio_spectrum
      title: Radio spectrum
      python_name: skimage_paths._napari.samples:radio_spectrum
    - id: skimage_paths.solar_cells
      title: Solar cells
      python_name: skimage_paths._napari.samples:solar_cells
  widgets:
    - command: skimage_paths.path_filter
      display_name: Path filter
    - command: skimage_paths.find_ridges
      display_name: Find ridges
    - command: skimage_paths.teach_ridges
      display_name: Teach ridges
    - command: skimage_paths.measure_ridges
      display_name: Measure ridges
  sample_data:
    - key: brain_vessels
      display_name: Brain vessels (3D)
      command: skimage_paths.brain_vessels
    - key: concrete
      display_name: Cracked concrete (RGB)
      command: skimage_paths.concrete
    - key: dna
      display_name: DNA strand
      command: skimage_paths.dna
    - key: fibres
      display_name: Fibres (generated)
      command: skimage_paths.fibres
    - key: radio_spectrum
      display_name: Radio spectrum
      command: skimage_paths.radio_spectrum
    - key: solar_cells
      display_name: Solar cells
      command: skimage_paths.solar_cells
