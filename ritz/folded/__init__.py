"""The series for folded plates: sines along x, and strips of high degree across the section."""
