package dev.stoma.sample;

import dev.stoma.sample.cli.Commands;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/**
 * A gateway built from the starter, and its commands.
 */
@SpringBootApplication
public class SampleApplication {

	public static void main(String[] args) {
		if (Commands.areAskedFor(args)) {
			Commands.runAndExit(SampleApplication.class, args);
		}
		else {
			SpringApplication.run(SampleApplication.class, args);
		}
	}

}
