package dev.stoma.sample.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;

import dev.stoma.internal.fault.CheckReport;
import dev.stoma.internal.web.GatewayEngine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

import org.springframework.core.env.Environment;

/** A command that loads a configuration without serving it. */
@SuppressWarnings("NullAway.Init")
abstract class LoadingCommand implements Callable<Integer> {

	@Spec
	CommandSpec spec;

	@Option(names = "--json", description = "Prints JSON.")
	boolean json;

	@Mixin
	private Loading loading;

	@ParentCommand
	private Commands commands;

	CheckReport load(List<Path> files, BiConsumer<GatewayEngine, Environment> reader) {
		return this.loading.load(this.commands.application(), files, reader);
	}

	/** Loads a file for a view of it. Faults and warnings go to standard error. */
	int show(Path file, BiConsumer<GatewayEngine, Environment> view) {
		CheckReport report = load(List.of(file), view);
		if (!report.faults().isEmpty() || !report.warnings().isEmpty() || !report.unchecked().isEmpty()) {
			this.spec.commandLine().getErr().println(report.toText());
		}
		return report.exitCode();
	}

	PrintWriter out() {
		return this.spec.commandLine().getOut();
	}

}
