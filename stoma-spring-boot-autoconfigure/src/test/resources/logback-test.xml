<?xml version="1.0" encoding="UTF-8"?>
<!-- Without this, tests that start no application log at debug level. -->
<configuration>
	<include resource="org/springframework/boot/logging/logback/defaults.xml"/>
	<include resource="org/springframework/boot/logging/logback/console-appender.xml"/>
	<root level="INFO">
		<appender-ref ref="CONSOLE"/>
	</root>
</configuration>
