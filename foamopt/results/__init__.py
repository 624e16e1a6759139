"""What a command leaves behind: summary, design, history, checkpoint, report and exports."""
