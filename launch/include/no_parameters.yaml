# The default of params_file, which must be a file.
/**:
  ros__parameters:
    use_sim_time: false
