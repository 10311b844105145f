package dev.stoma.sample.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

import dev.stoma.sample.convert.Conversion;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The {@code convert} command. */
@SuppressWarnings("NullAway.Init")
@Command(name = "convert",
		description = "Prints a Spring Cloud Gateway configuration as Stoma YAML. What differs or has no equivalent becomes a comment, and a line on standard error.",
		exitCodeListHeading = "%nExit codes:%n",
		exitCodeList = { "0:Everything was converted.", "1:A file cannot be read, or has no gateway settings.",
				"2:Something has no equivalent. If no YAML is printed, the arguments are wrong." })
final class ConvertCommand implements Callable<Integer> {

	private static final int INCOMPLETE = 2;

	@Spec
	private CommandSpec spec;

	@Parameters(arity = "1..*", paramLabel = "FILE",
			description = "YAML or properties: application.yml, and then any application-PROFILE.yml.")
	private List<Path> files = new ArrayList<>();

	@Override
	public Integer call() throws IOException {
		Conversion conversion = Conversion.of(this.files);
		this.spec.commandLine().getOut().print(conversion.yaml());
		conversion.remarks().forEach(this.spec.commandLine().getErr()::println);
		return conversion.hasGaps() ? INCOMPLETE : 0;
	}

}
