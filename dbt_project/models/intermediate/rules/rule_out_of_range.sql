{{ medians_for_values_out_of_range(ref('int_effort_corrected'), [
    'duration_h', 'effort_count', 'speed_kn', 'bottom_depth_m', 'groundrope_depth_m', 'headline_height_m',
    'wingspread_m', 'hooks', 'net_length_m', 'pot_lifts',
]) }}
