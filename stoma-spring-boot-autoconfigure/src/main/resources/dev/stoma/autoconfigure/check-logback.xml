<?xml version="1.0" encoding="UTF-8"?>
<!-- During stoma.check, standard output holds only the report, and no log file is opened. -->
<configuration>
	<appender name="ERRORS" class="ch.qos.logback.core.ConsoleAppender">
		<target>System.err</target>
		<filter class="ch.qos.logback.classic.filter.ThresholdFilter">
			<level>${CONSOLE_LOG_THRESHOLD:-ERROR}</level>
		</filter>
		<encoder>
			<pattern>%msg%n</pattern>
		</encoder>
	</appender>
	<root level="ERROR">
		<appender-ref ref="ERRORS"/>
	</root>
</configuration>
