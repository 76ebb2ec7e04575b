"""What a published report must withhold, round or disguise."""
