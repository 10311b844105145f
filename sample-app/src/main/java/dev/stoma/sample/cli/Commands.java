package dev.stoma.sample.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;

import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.hooks.NativeLibraries;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;

/** Runs the command that the arguments name. */
@Command(name = "stoma", mixinStandardHelpOptions = true, scope = ScopeType.INHERIT,
		versionProvider = Commands.Version.class, usageHelpWidth = 100,
		description = "With no command, the gateway serves:%n  java -jar sample-app.jar --spring.config.location=file:gateway.yml",
		subcommands = { CheckCommand.class, RoutesCommand.class, ExplainCommand.class, ConvertCommand.class,
				CommandLine.HelpCommand.class })
public final class Commands {

	private final Class<?> application;

	private Commands(Class<?> application) {
		this.application = application;
	}

	/** Whether the arguments ask for a command, rather than for the gateway to serve. */
	public static boolean areAskedFor(String... args) {
		return args.length > 0
				&& (args[0].matches("\\p{Alpha}+") || List.of("-h", "--help", "-V", "--version").contains(args[0]));
	}

	/**
	 * Runs a command, and ends the process with its exit code.
	 * @param application the class that would serve
	 */
	public static void runAndExit(Class<?> application, String... args) {
		NativeLibraries.switchOff();
		LoggingSystem.get(Commands.class.getClassLoader()).setLogLevel(LoggingSystem.ROOT_LOGGER_NAME, LogLevel.OFF);
		System.exit(run(application, new PrintWriter(System.out, true, StandardCharsets.UTF_8),
				new PrintWriter(System.err, true, StandardCharsets.UTF_8), args));
	}

	static int run(Class<?> application, PrintWriter out, PrintWriter err, String... args) {
		try {
			return new CommandLine(new Commands(application)).setOut(out)
				.setErr(err)
				.setExpandAtFiles(false)
				.setExecutionExceptionHandler((failure, command, parsed) -> {
					if (!(failure instanceof IOException || failure instanceof ConfigurationException)) {
						throw failure;
					}
					err.println(failure.getMessage());
					return CommandLine.ExitCode.SOFTWARE;
				})
				.execute(args);
		}
		finally {
			out.flush();
		}
	}

	Class<?> application() {
		return this.application;
	}

	static final class Version implements CommandLine.IVersionProvider {

		@Override
		public String[] getVersion() {
			return new String[] { "Stoma "
					+ Objects.toString(Commands.class.getPackage().getImplementationVersion(), "(unpackaged)") };
		}

	}

}
