package dev.stoma.sample.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

import dev.stoma.internal.fault.CheckReport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The {@code check} command. */
@Command(name = "check", description = "Reports what start-up would, without listening or contacting anything.",
		exitCodeListHeading = "%nExit codes:%n", exitCodeList = { "0:The configuration is valid. It may have warnings.",
				"1:It has faults, or a file cannot be read.", "2:The arguments are wrong." })
final class CheckCommand extends LoadingCommand {

	@Parameters(arity = "1..*", paramLabel = "FILE",
			description = "YAML or properties. A later file overrides an earlier one.")
	private List<Path> files = new ArrayList<>();

	@Override
	public Integer call() {
		CheckReport report = load(this.files, (engine, environment) -> {
		});
		out().println(this.json ? report.toJson() : report.toText());
		return report.exitCode();
	}

}
